#pragma once

#include <span>

#include "delay_line.hpp"

namespace mididrv::synth::detail {

/// Copies of the input whose delays wander, so that they are slightly out of tune.
class Chorus {
 public:
  explicit Chorus(float sample_rate);

  /// Adds the copies of `input`, at most one block, to `left` and `right`.
  void process(std::span<const float> input, std::span<float> left,
               std::span<float> right) noexcept;
  [[nodiscard]] bool is_ringing() const noexcept { return tail_.is_ringing(); }
  void silence() noexcept;

 private:
  /// The delay in frames, at `phase` cycles.
  [[nodiscard]] float delay_at(float phase) const noexcept;
  void add_copy(float phase, float end_phase, std::span<float> output) const noexcept;

  float sample_rate_;
  DelayLine memory_;
  TailTimer tail_;
  float phase_ = 0;
};

}  // namespace mididrv::synth::detail
