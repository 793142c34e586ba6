#include <iostream>
#include <mididrv/synth/synth_sink.hpp>
#include <mididrv/testing/sink_check.hpp>

#include "fluid_engine.hpp"

int main(int count, char** arguments) {
  using namespace mididrv;
  const auto output = std::make_shared<synth::PulledOutput>();
  const auto engine = std::make_shared<FluidEngine>(count > 1 ? arguments[1] : "");
  const testing::SinkReport report =
      testing::check_sink(synth::make_synth_sink(engine, output),
                          {.pull_audio = [&](std::span<float> frames) { output->render(frames); }});
  std::cout << report.to_string();
  return report.passed() ? 0 : 1;
}
