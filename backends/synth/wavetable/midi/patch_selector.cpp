#include "patch_selector.hpp"

#include "system_exclusive.hpp"

namespace mididrv::synth::detail {
namespace {

constexpr std::uint8_t gm2_drums = 120;
constexpr std::uint8_t gm2_melodic = 121;
constexpr std::uint8_t xg_effect_kits = 126;
constexpr std::uint8_t xg_drums = 127;

}  // namespace

void PatchSelector::observe(Message message) noexcept {
  Part& part = parts_[message.channel()];
  if (message.kind() == MessageKind::ProgramChange) {
    select(part, message.data1());
  } else if (message.kind() == MessageKind::ControlChange) {
    if (message.controller() == Controller::BankSelect) part.coarse = message.data2();
    if (message.controller() == Controller::BankSelectFine) part.fine = message.data2();
  } else if (message.kind() == MessageKind::System) {
    if (message.system_reset() != SystemReset::NotAReset) reset(message.system_reset());
    const SysexCommand command = decode_sysex(message);
    if (const auto* const change = std::get_if<DrumPart>(&command)) {
      Part& changed = parts_[change->channel];
      changed.drums = change->drums;
      if (standard_ == SystemReset::Xg) changed.coarse = change->drums ? xg_drums : 0;
    }
  }
}

Patch PatchSelector::patch(std::uint8_t channel) const noexcept {
  const Part& part = parts_[channel];
  return {part.drums ? drum_bank : std::uint16_t{part.bank}, part.program};
}

void PatchSelector::reset(SystemReset standard) noexcept {
  standard_ = standard;
  parts_ = {};
  parts_[9] = {.coarse = standard == SystemReset::Xg ? xg_drums : std::uint8_t{0}, .drums = true};
}

void PatchSelector::select(Part& part, std::uint8_t program) const noexcept {
  part.program = program;
  if (standard_ == SystemReset::Xg) {
    part.drums = part.coarse >= xg_effect_kits || part.coarse == gm2_drums;
    part.bank = part.coarse == 0 ? part.fine : part.coarse;
  } else if (standard_ == SystemReset::GeneralMidi2) {
    if (part.coarse == gm2_drums) part.drums = true;
    if (part.coarse == gm2_melodic) part.drums = false;
    part.bank = part.fine;
  } else if (standard_ == SystemReset::Gs) {
    part.bank = part.coarse;
  }
}

}  // namespace mididrv::synth::detail
