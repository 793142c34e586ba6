#pragma once

#include <span>
#include <vector>

#include "delay_line.hpp"

namespace mididrv::synth::detail {

/// A hall: a feedback delay network of eight lines. Every delay is longer than a block and every
/// filter is free of recursion, so whole blocks are computed at once, as vectors.
class Reverb {
 public:
  explicit Reverb(float sample_rate);

  /// Adds the echoes of `input`, at most one block, to `left` and `right`.
  void process(std::span<const float> input, std::span<float> left,
               std::span<float> right) noexcept;
  [[nodiscard]] bool is_ringing() const noexcept { return tail_.is_ringing(); }
  void silence() noexcept;

 private:
  struct Line {
    DelayLine memory;
    std::size_t delay;
    /// The weights of a frame and of each neighbour: the loss, which is greater in the treble.
    float centre;
    float side;
  };

  void diffuse(std::span<float> signal) noexcept;

  std::vector<Line> diffusers_;
  std::vector<Line> lines_;
  TailTimer tail_;
};

}  // namespace mididrv::synth::detail
