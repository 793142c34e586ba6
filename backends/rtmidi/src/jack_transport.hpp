#pragma once

#include <memory>
#include <string>

#include "transport.hpp"

namespace mididrv::rtmidi::detail {

/// Connects to a JACK port, or creates one. Throws std::runtime_error with the cause.
[[nodiscard]] std::unique_ptr<Transport> open_jack_transport(const std::string& name,
                                                             bool is_virtual, SinkHost& host);

}  // namespace mididrv::rtmidi::detail
