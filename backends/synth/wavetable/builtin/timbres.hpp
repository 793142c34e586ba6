#pragma once

#include <cstdint>
#include <vector>

#include "bank_builder.hpp"

namespace mididrv::synth::detail {

/// The raw tones that the built-in programs are shaped from.
enum class Timbre : std::uint8_t {
  Sine,
  Triangle,
  Saw,
  Square,
  Pulse,
  Piano,
  Tine,
  Nylon,
  Steel,
  Fuzz,
  Bass,
  Drawbar,
  Pipes,
  Bowed,
  Aah,
  Ooh,
  Brass,
  Sax,
  Oboe,
  Clarinet,
  Flute,
  Bar,
  Glass,
  Bell,
  Skin,
  Hiss,
};

inline constexpr std::size_t timbre_count = static_cast<std::size_t>(Timbre::Hiss) + 1;

/// A sample, and the keys that it serves.
struct KeySample {
  Range keys;
  std::uint32_t sample;
};

/// Adds looped samples of `timbre`: one for each octave, so that no key aliases.
[[nodiscard]] std::vector<KeySample> add_timbre(BankBuilder& builder, Timbre timbre);

}  // namespace mididrv::synth::detail
