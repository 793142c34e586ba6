#pragma once

#include <cstddef>
#include <span>
#include <string>
#include <variant>

#include "mididrv/rtmidi/port.hpp"

namespace mididrv::rtmidi::detail {

/// A port, with the name that RtMidi gives it.
struct LabelledPort {
  Port port;
  std::string label;
};

/// `label` without the numbers that RtMidi adds on ALSA and WinMM. `number` is its place in the
/// list.
[[nodiscard]] std::string stable_name(Api api, const std::string& label, std::size_t number);

/// Whether an ALSA label names a sound card's port rather than a program's.
[[nodiscard]] bool is_alsa_hardware(const std::string& label);

/// The index of the port that `options` mean, or else why there is none, naming the candidates.
/// With both a name and an index, the index only chooses among ports of that name.
[[nodiscard]] std::variant<std::size_t, OpenStatus> choose_port(std::span<const LabelledPort> ports,
                                                                const PortOptions& options);

}  // namespace mididrv::rtmidi::detail
