#pragma once

#include <array>
#include <cstdint>
#include <optional>

#include "mididrv/message.hpp"

namespace mididrv::synth::detail {

/// The controllers and tuning of one MIDI channel, from power-on.
class Channel {
 public:
  Channel() noexcept;

  /// Stores a controller, and acts on it if it enters a registered parameter.
  void set(Controller controller, std::uint8_t value) noexcept;
  /// Controller 121. Volume, pan, the sends and the registered parameters stay.
  void reset_controllers() noexcept;

  [[nodiscard]] std::uint8_t operator[](Controller controller) const noexcept {
    return controllers_[static_cast<std::size_t>(controller)];
  }
  [[nodiscard]] bool is_on(Controller pedal) const noexcept { return is_switch_on((*this)[pedal]); }

  [[nodiscard]] float bend_range_in_semitones() const noexcept;
  /// The vibrato of a full modulation wheel.
  [[nodiscard]] float modulation_range_in_cents() const noexcept;
  /// The channel's own tuning of `key`.
  [[nodiscard]] float tuning_in_cents(std::uint8_t key) const noexcept;
  [[nodiscard]] float portamento_seconds() const noexcept;

  static constexpr std::uint16_t centre = 8192;

  std::uint16_t bend = centre;
  std::uint8_t pressure = 0;
  std::array<std::uint8_t, key_count> key_pressure{};
  /// Cents for each note of the octave, from C.
  std::array<float, 12> scale_tuning{};
  bool mono = false;
  std::optional<std::uint8_t> last_key;
  /// Where controller 84 says that the next note glides from.
  std::optional<std::uint8_t> glide_source;

 private:
  enum Rpn : std::uint8_t { BendRange = 0, FineTuning = 1, CoarseTuning = 2, ModulationRange = 5 };

  [[nodiscard]] std::uint16_t* selected_parameter() noexcept;

  std::array<std::uint8_t, 128> controllers_{};
  /// Fourteen bits each.
  std::array<std::uint16_t, 6> parameters_{2 << 7, centre, centre, 0, 0, 64};
  bool nrpn_selected_ = false;
};

}  // namespace mididrv::synth::detail
