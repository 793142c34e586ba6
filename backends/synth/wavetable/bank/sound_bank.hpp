#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "generator.hpp"
#include "mididrv/synth/wavetable.hpp"

namespace mididrv::synth {
namespace detail {

/// The bank number of drum kits.
inline constexpr std::uint16_t drum_bank = 128;
/// The most modulators that count in one zone, and in one voice.
inline constexpr std::size_t max_modulators = 64;

/// All of a bank's sample points. They may be a mapped file, at any alignment.
struct SampleData {
  /// Little-endian 16-bit points.
  std::span<const std::byte> words;
  /// For 24-bit samples, one more byte below each word. Otherwise empty.
  std::span<const std::byte> low_bytes;

  [[nodiscard]] std::size_t size() const noexcept { return words.size() / 2; }
};

/// A recording within SampleData. start < end <= size(), but the loop may lie anywhere.
struct Sample {
  std::uint32_t start = 0;
  std::uint32_t end = 0;
  std::uint32_t loop_start = 0;
  std::uint32_t loop_end = 0;
  std::uint32_t rate = 44'100;
  std::uint8_t root_key = 60;
  std::int8_t correction = 0;
};

struct Range {
  std::uint8_t low = 0;
  std::uint8_t high = 127;

  [[nodiscard]] bool contains(std::uint8_t value) const noexcept {
    return low <= value && value <= high;
  }
};

/// A run of SoundBank::modulators.
struct ModulatorRun {
  std::uint32_t first = 0;
  std::uint32_t count = 0;
};

/// What some keys and velocities of a preset or an instrument play.
struct Zone {
  Range keys{};
  Range velocities{};
  /// A valid index: of an instrument for a preset's zone, of a sample for an instrument's.
  std::uint32_t target = 0;
  ModulatorRun global_modulators{};
  ModulatorRun own_modulators{};
  /// With the global zone's already merged in.
  Generators generators{};

  [[nodiscard]] bool plays(std::uint8_t key, std::uint8_t velocity) const noexcept {
    return keys.contains(key) && velocities.contains(velocity);
  }
};

struct Instrument {
  std::vector<Zone> zones;
};

struct Patch {
  std::uint16_t bank = 0;
  std::uint16_t program = 0;

  // NOLINTNEXTLINE(modernize-use-nullptr): clang-tidy 14 misreads the generated comparison
  friend auto operator<=>(Patch, Patch) = default;
};

struct Preset {
  Patch patch;
  std::vector<Zone> zones;
};

}  // namespace detail

class SoundBank {
 public:
  /// Keeps `data` alive.
  std::shared_ptr<const void> storage;
  detail::SampleData data;
  std::vector<detail::Sample> samples;
  std::vector<detail::Modulator> modulators;
  std::vector<detail::Instrument> instruments;
  /// Sorted by patch.
  std::vector<detail::Preset> presets;

  /// The preset for `patch`, or the nearest thing to it. Null if there is none of its kind.
  [[nodiscard]] const detail::Preset* find(detail::Patch patch) const noexcept;

  [[nodiscard]] std::span<const detail::Modulator> run(detail::ModulatorRun which) const noexcept {
    return std::span{modulators}.subspan(which.first, which.count);
  }
};

}  // namespace mididrv::synth
