#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "mididrv/output_sink.hpp"

namespace mididrv::testing {

/// How loud each side has been, with full scale at 1.
struct PeakLevel {
  float left = 0;   ///< The left side's largest magnitude.
  float right = 0;  ///< The right side's.
};

/// Ways to see the far end of a sink. Each is optional, and lets more rules be checked.
/// They are called on the thread of check_sink().
struct SinkProbes {
  /// Removes and returns the messages that have reached the device.
  std::function<std::vector<std::vector<std::uint8_t>>()> received{};
  /// The level of the sound made since the last call, `time` ago. It is called every few
  /// milliseconds, so this is also the place to pull that much audio from a synth.
  std::function<PeakLevel(Duration time)> listen{};
  /// For a sink that needs real time. Null means a manual clock, and a check that takes none.
  Clock* clock = nullptr;
};

/// What check_sink() found for one rule of docs/messages.md.
struct RuleResult {
  /// Whether the sink keeps the rule.
  enum class Verdict : std::uint8_t { Kept, Broken, NotChecked };
  std::string rule;  ///< Such as "SINK-3".
  Verdict verdict;   ///< NotChecked if it needs a probe, or is not for this kind of device.
  std::string what;  ///< What the rule asks, or what the sink did instead.
};

/// Everything that check_sink() found. A plain value, which any thread may use.
struct SinkReport {
  std::vector<RuleResult> results;  ///< One for each rule.

  /// Whether no rule is broken.
  [[nodiscard]] bool passed() const noexcept;
  /// One line for each rule.
  [[nodiscard]] std::string to_string() const;
};

/// Takes a closed sink through all that a Driver can ask of it, and leaves it closed. Any thread.
[[nodiscard]] SinkReport check_sink(std::shared_ptr<OutputSink> sink,
                                    const SinkProbes& probes = {});

}  // namespace mididrv::testing
