#include <cstdlib>
#include <mididrv/synth/synth_sink.hpp>
#include <mididrv/winmm/driver_entry.hpp>

#include "fluid_engine.hpp"

std::vector<mididrv::DeviceConfig> mididrv::winmm::list_devices(Setup& /*setup*/) {
  const char* const soundfont = std::getenv("FLUID_SOUNDFONT");
  const auto engine = std::make_shared<FluidEngine>(soundfont != nullptr ? soundfont : "");
  return {{.sink = synth::make_synth_sink(engine, synth::make_device_output(),
                                          {.name = "FluidSynth"})}};
}
