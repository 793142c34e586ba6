#pragma once

#include <cstdint>
#include <functional>
#include <vector>

#include "mididrv/driver.hpp"
#include "mididrv/winmm/adapter.hpp"

namespace mididrv::winmm {

/// What list_devices() may set besides the devices. Leaving it alone is fine.
struct Setup {
  /// The driver's clock. Threads made by it are safe to end while Windows unloads a DLL.
  Clock& clock;
  /// Where the driver's diagnostics go.
  Diagnostics diagnostics{};
  /// Sees each modMessage call and its result, on the calling thread. It must not throw.
  std::function<void(const Call& call, std::uint32_t result)> trace{};
};

/// The one function that a driver's author writes; mididrv_add_winmm_driver() does the rest.
///
/// It is called once, on the thread of the first message, in every process that lists MIDI devices.
/// So it should be quick, open nothing, start no thread and not call WinMM. If it throws, the cause
/// goes to `setup.diagnostics` and the driver has no devices.
[[nodiscard]] std::vector<DeviceConfig> list_devices(Setup& setup);

}  // namespace mididrv::winmm
