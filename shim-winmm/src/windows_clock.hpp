#pragma once

#include <cstdint>

#include "mididrv/clock.hpp"

namespace mididrv::winmm::detail {

/// Time and threads for a DLL. Unlike std::thread, its alarms can be destroyed under the loader
/// lock, and unlike std::condition_variable they keep time to well under a millisecond.
class WindowsClock final : public Clock {
 public:
  WindowsClock() noexcept;

  [[nodiscard]] TimePoint now() const noexcept override;
  void sleep_until(TimePoint when) noexcept override;
  [[nodiscard]] std::unique_ptr<Alarm> make_alarm(std::function<void()> task,
                                                  Punctuality punctuality) override;

 private:
  std::int64_t counts_per_second_ = 1;
};

}  // namespace mididrv::winmm::detail
