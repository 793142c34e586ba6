#pragma once

// Playing on a manual clock: as fast as the processor can, and the same on every run.

#include <cstdio>
#include <filesystem>
#include <memory>

#include "mididrv/synth/synth_engine.hpp"
#include "stream_feeder.hpp"

namespace play {

struct WavJob {
  std::filesystem::path file;
  std::uint32_t sample_rate;
  std::shared_ptr<mididrv::synth::SynthEngine> engine;
  mididrv::Volume volume;
};

// These return false after a failure that has been reported.

/// Prints each message that a port would get, with its time in microseconds.
[[nodiscard]] bool dump(const Song& song, std::FILE* out);
[[nodiscard]] bool render_wav(const Song& song, const WavJob& job);

}  // namespace play
