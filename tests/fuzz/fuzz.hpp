#pragma once

#include <algorithm>
#include <cstdlib>
#include <span>

#include "mididrv/driver.hpp"
#include "mididrv/testing/manual_clock.hpp"

// NOLINTNEXTLINE(readability-identifier-naming): libFuzzer's name
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size);

namespace mididrv::fuzz {

using namespace std::chrono_literals;
using Input = std::span<const std::uint8_t>;

inline void require(bool condition) {
  if (!condition) std::abort();
}

/// Takes up to `count` bytes from the front of `input`.
inline Input take(Input& input, std::size_t count) {
  const Input taken = input.first(std::min(count, input.size()));
  input = input.subspan(taken.size());
  return taken;
}

inline std::uint8_t take_byte(Input& input) {
  return input.empty() ? 0 : take(input, 1)[0];
}

/// Checks SINK-1 on all that it is sent, and is busy for every seventh message.
struct StrictSink final : OutputSink {
  static constexpr std::size_t sysex_limit = 100;

  [[nodiscard]] DeviceInfo describe() const override { return {.sysex_limit = sysex_limit}; }

  SinkStatus send(Message message, const Timing& timing) override {
    if (++calls % 7 == 0) return SinkStatus::busy_until(timing.now + 1ms);
    Input data = message.bytes().subspan(1);
    require(is_status(message.status()) && message.status() != sysex_end &&
            timing.due <= timing.now);
    if (message.is_sysex()) {
      require(!data.empty() && data.back() == sysex_end && message.bytes().size() <= sysex_limit);
      data = data.first(data.size() - 1);
    } else {
      require(message.bytes().size() == message_length(message.status()));
    }
    require(std::none_of(data.begin(), data.end(), is_status));
    return SinkStatus::taken();
  }

  std::size_t calls = 0;
};

struct StrictPort {
  testing::ManualClock clock;
  Driver driver{{{.sink = std::make_shared<StrictSink>(), .reset = PortReset::Tracked}}, {}, clock};
};

}  // namespace mididrv::fuzz
