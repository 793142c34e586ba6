#pragma once

#include <jack/jack.h>

#include <atomic>
#include <cstdint>
#include <memory>
#include <mutex>
#include <optional>
#include <string>
#include <vector>

#include "rt_wire.hpp"

namespace mididrv::rtmidi::detail {

/// RtMidi's JACK client, together with a second one that watches it: RtMidi cannot tell whether
/// it is connected, whether the server runs, or whether its ring buffer has been emptied.
///
/// The watcher has an input that RtMidi's port feeds, so JACK runs it after RtMidi in every cycle.
class JackClient {
 public:
  /// Throws std::runtime_error if no server runs.
  JackClient();
  /// Returns within a few seconds, whatever the server does.
  ~JackClient();
  JackClient(const JackClient&) = delete;
  JackClient& operator=(const JackClient&) = delete;

  /// The ports that MIDI can be sent to, without the watchers' own.
  [[nodiscard]] std::vector<std::string> destinations() const;

  /// Connects to the port `name`, or creates it. `host` is told if the port or the server goes
  /// away. Throws std::runtime_error.
  void open(const std::string& name, bool is_virtual, SinkHost& host);

  /// How many cycles have run. What is written has left RtMidi once this has gone up by two.
  [[nodiscard]] std::uint32_t cycles() const noexcept;
  /// How long a cycle lasted when the port was opened.
  [[nodiscard]] Duration period() const noexcept { return period_; }
  /// Waits until all that was written has left, for a second at most. Returns whether it has.
  bool wait_until_drained() const noexcept;
  /// Returns the error, if there is one. The ring buffer must have room.
  [[nodiscard]] std::optional<std::string> write(std::span<const std::uint8_t> bytes);

 private:
  class Session;
  std::shared_ptr<Session> session_;
  Duration period_{};
};

}  // namespace mididrv::rtmidi::detail
