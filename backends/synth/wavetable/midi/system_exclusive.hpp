#pragma once

#include <array>
#include <cstdint>
#include <variant>

#include "mididrv/message.hpp"

namespace mididrv::synth::detail {

struct MasterVolume {
  /// From 0 to 1.
  float level;
};
struct MasterFineTuning {
  float cents;
};
struct MasterCoarseTuning {
  int semitones;
};
struct DrumPart {
  std::uint8_t channel;
  bool drums;
};
struct ScaleTuning {
  /// Bit n stands for channel n.
  std::uint16_t channels;
  /// Bit n is set where `cents[n]` is given.
  std::uint16_t notes;
  std::array<float, 12> cents;
};

using SysexCommand = std::variant<std::monostate, MasterVolume, MasterFineTuning,
                                  MasterCoarseTuning, DrumPart, ScaleTuning>;

/// What a universal, GS or XG SysEx asks of the engine. Message::system_reset() has the resets.
[[nodiscard]] SysexCommand decode_sysex(Message message) noexcept;

}  // namespace mididrv::synth::detail
