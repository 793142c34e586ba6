#pragma once

#include <fluidsynth.h>

#include <memory>
#include <stdexcept>

namespace mididrv::test {

/// FluidSynth as the yardstick: 48 kHz, four-point interpolation, no effects.
class FluidReference {
 public:
  FluidReference(const char* bank, int voices) {
    fluid_set_log_function(FLUID_WARN, nullptr, nullptr);
    fluid_settings_setnum(settings_.get(), "synth.sample-rate", 48'000);
    fluid_settings_setint(settings_.get(), "synth.polyphony", voices);
    for (const char* const off :
         {"synth.reverb.active", "synth.chorus.active", "synth.threadsafe-api"}) {
      fluid_settings_setint(settings_.get(), off, 0);
    }
    synth_.reset(new_fluid_synth(settings_.get()));
    if (fluid_synth_sfload(get(), bank, 1) == FLUID_FAILED) throw std::runtime_error(bank);
    fluid_synth_set_interp_method(get(), -1, FLUID_INTERP_4THORDER);
  }

  [[nodiscard]] fluid_synth_t* get() const { return synth_.get(); }

 private:
  std::unique_ptr<fluid_settings_t, void (*)(fluid_settings_t*)> settings_{new_fluid_settings(),
                                                                           &delete_fluid_settings};
  std::unique_ptr<fluid_synth_t, void (*)(fluid_synth_t*)> synth_{nullptr, &delete_fluid_synth};
};

}  // namespace mididrv::test
