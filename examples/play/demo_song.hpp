#pragma once

#include <cstdint>
#include <vector>

namespace play {

/// Eight bars for flute, piano, strings, bass and drums, as a Standard MIDI File of 17 seconds.
[[nodiscard]] std::vector<std::uint8_t> demo_song();

}  // namespace play
