#pragma once

#include <memory>
#include <optional>
#include <string>

#include "mididrv/output_sink.hpp"
#include "stream_feeder.hpp"

namespace play {

struct LiveJob {
  std::shared_ptr<mididrv::OutputSink> sink;
  std::string title;
  Seconds length;
  std::optional<mididrv::Volume> volume;
};

/// Plays in real time, with a progress line and keys. Returns the program's exit code.
[[nodiscard]] int play_live(const Song& song, const LiveJob& job);

}  // namespace play
