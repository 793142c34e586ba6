#include <algorithm>
#include <thread>

#include "mididrv/synth/audio_output.hpp"

namespace mididrv::synth {

void PulledOutput::render(std::span<float> frames) noexcept {
  ++render_edges_;
  if (AudioSource* const source = source_) {
    source->render(frames);
  } else {
    std::ranges::fill(frames, 0.0F);
  }
  ++render_edges_;
}

void PulledOutput::close() {
  source_ = nullptr;
  const std::uint32_t edges = render_edges_;
  while (edges % 2 == 1 && render_edges_ == edges) std::this_thread::yield();
}

}  // namespace mididrv::synth
