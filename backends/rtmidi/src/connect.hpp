#pragma once

#include "mididrv/rtmidi/port.hpp"
#include "transport.hpp"

namespace mididrv::rtmidi::detail {

/// Finds and opens the port that `options` mean. A port chosen by index leaves its name there.
[[nodiscard]] Connection connect_to_port(PortOptions& options, SinkHost& host);

}  // namespace mididrv::rtmidi::detail
