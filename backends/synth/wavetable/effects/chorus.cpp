#include "chorus.hpp"

#include <cmath>

namespace mididrv::synth::detail {
namespace {

constexpr float shortest_copy_seconds = 0.011F;
constexpr float wander_seconds = 0.005F;
constexpr float wander_hertz = 0.45F;
constexpr float chorus_return = 1.2F;

std::size_t longest_copy(float sample_rate) noexcept {
  return static_cast<std::size_t>((shortest_copy_seconds + wander_seconds) * sample_rate) +
         2 * block_frames;
}

}  // namespace

Chorus::Chorus(float sample_rate)
    : sample_rate_(sample_rate),
      memory_(longest_copy(sample_rate)),
      tail_(longest_copy(sample_rate) + block_frames) {}

void Chorus::process(std::span<const float> input, std::span<float> left,
                     std::span<float> right) noexcept {
  if (!tail_.admit(input)) return;
  const float end_phase = phase_ + static_cast<float>(input.size()) * wander_hertz / sample_rate_;
  add_copy(phase_, end_phase, left);
  add_copy(phase_ + 0.35F, end_phase + 0.35F, right);
  memory_.write(input);
  phase_ = end_phase >= 1 ? end_phase - 1 : end_phase;
}

void Chorus::silence() noexcept {
  if (is_ringing()) memory_.clear();
  tail_.stop();
}

float Chorus::delay_at(float phase) const noexcept {
  const float triangle = std::abs(2 * (phase >= 1 ? phase - 1 : phase) - 1);
  const float rounded = triangle * triangle * (3 - 2 * triangle);
  // At low rates the shortest delay would lie within the block that is not written yet.
  return std::max(shortest_copy_seconds * sample_rate_, float{block_frames + 2}) +
         wander_seconds * rounded * sample_rate_;
}

// The delay moves by less than a frame in a block, so three neighbours always enclose it, and the
// loop needs no index of its own for each frame.
void Chorus::add_copy(float phase, float end_phase, std::span<float> output) const noexcept {
  const float delay = delay_at(phase);
  const float end_delay = delay_at(end_phase);
  const auto middle = static_cast<std::size_t>(std::min(delay, end_delay)) + 1;
  const float* const past = memory_.from(middle + 1);
  const float start = static_cast<float>(middle) - delay;
  const int frames = static_cast<int>(output.size());
  const float drift = (delay - end_delay) / static_cast<float>(frames);
  float* const out = output.data();
  for (int i = 0; i < frames; ++i) {
    const float later = start + drift * static_cast<float>(i);
    const float size = std::abs(later);
    const float neighbours = (size + later) * past[i + 2] + (size - later) * past[i];
    out[i] += chorus_return * ((1 - size) * past[i + 1] + neighbours / 2);
  }
}

}  // namespace mididrv::synth::detail
