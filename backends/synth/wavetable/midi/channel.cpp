#include "channel.hpp"

#include <algorithm>

namespace mididrv::synth::detail {

Channel::Channel() noexcept {
  // Sound controllers and balance rest in the middle, in case a bank's modulators read them.
  std::fill_n(controllers_.begin() + 70, 10, 64);
  set(Controller{8}, 64);
  set(Controller::Volume, 100);
  set(Controller::Pan, 64);
  set(Controller::ReverbSend, 40);
  reset_controllers();
}

void Channel::set(Controller controller, std::uint8_t value) noexcept {
  controllers_[static_cast<std::size_t>(controller)] = value;
  if (controller == Controller::PortamentoControl) glide_source = value;
  if (controller == Controller::Rpn || controller == Controller::RpnFine) nrpn_selected_ = false;
  if (controller == Controller::Nrpn || controller == Controller::NrpnFine) nrpn_selected_ = true;

  std::uint16_t* const parameter = selected_parameter();
  if (parameter == nullptr) return;
  const int step = parameter == &parameters_[FineTuning] ? 1 : 128;
  int entered = *parameter;
  if (controller == Controller::DataEntry) entered = value << 7;
  if (controller == Controller::DataEntryFine) entered = entered / 128 * 128 + value;
  if (controller == Controller::DataIncrement) entered += step;
  if (controller == Controller::DataDecrement) entered -= step;
  *parameter = static_cast<std::uint16_t>(std::clamp(entered, 0, 0x3FFF));
}

void Channel::reset_controllers() noexcept {
  using enum Controller;
  for (const Controller off : {Modulation, Damper, Portamento, Sostenuto, SoftPedal}) set(off, 0);
  for (const Controller full : {Expression, Nrpn, NrpnFine, Controller::Rpn, RpnFine}) {
    set(full, 127);
  }
  bend = centre;
  pressure = 0;
  key_pressure = {};
  glide_source.reset();
}

float Channel::bend_range_in_semitones() const noexcept {
  const int semitones = parameters_[BendRange] / 128;
  return static_cast<float>(semitones) + static_cast<float>(parameters_[BendRange] % 128) / 100;
}

float Channel::modulation_range_in_cents() const noexcept {
  return static_cast<float>(parameters_[ModulationRange]) * 100 / 128;
}

float Channel::tuning_in_cents(std::uint8_t key) const noexcept {
  const int semitones = parameters_[CoarseTuning] / 128 - 64;
  const float fine = static_cast<float>(parameters_[FineTuning] - centre) / centre;
  return 100 * (static_cast<float>(semitones) + fine) + scale_tuning[key % 12U];
}

float Channel::portamento_seconds() const noexcept {
  // MIDI leaves the curve open. This one gives 0.14 s at 20, 1.2 s at 64 and 4.3 s at 127.
  const float time = static_cast<float>((*this)[Controller::PortamentoTime]) +
                     static_cast<float>((*this)[Controller::PortamentoTimeFine]) / 128;
  return time * (0.002F + time * 0.00025F);
}

std::uint16_t* Channel::selected_parameter() noexcept {
  const std::size_t number = (*this)[Controller::RpnFine];
  const bool known =
      !nrpn_selected_ && (*this)[Controller::Rpn] == 0 && number < parameters_.size();
  return known ? &parameters_[number] : nullptr;
}

}  // namespace mididrv::synth::detail
