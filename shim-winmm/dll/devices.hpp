#pragma once

#include <vector>

#include "mididrv/winmm/driver_entry.hpp"
#include "settings.hpp"

namespace mididrv::dll {

/// The synth, then a device for each port. It also points `setup` at the log.
[[nodiscard]] std::vector<DeviceConfig> make_devices(const Settings& settings, winmm::Setup& setup);

}  // namespace mididrv::dll
