#include "devices.hpp"
#include "mididrv/winmm/driver_entry.hpp"
#include "settings_file.hpp"

std::vector<mididrv::DeviceConfig> mididrv::winmm::list_devices(Setup& setup) {
  return dll::make_devices(dll::load_settings(dll::find_settings()), setup);
}
