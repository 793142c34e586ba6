#include "sound_bank.hpp"

#include <algorithm>

namespace mididrv::synth {

const detail::Preset* SoundBank::find(detail::Patch patch) const noexcept {
  using detail::Patch;
  const auto at_or_after = [this](Patch wanted) {
    const auto found = std::ranges::lower_bound(presets, wanted, {}, &detail::Preset::patch);
    return found != presets.end() ? &*found : nullptr;
  };
  // GS groups variations, and kits, in eights. The first of each stands in for the rest.
  const auto first_of_eight = [](std::uint16_t number) {
    return static_cast<std::uint16_t>(number / 8 * 8);
  };

  const bool drums = patch.bank == detail::drum_bank;
  const Patch similar = drums ? Patch{patch.bank, first_of_eight(patch.program)}
                              : Patch{first_of_eight(patch.bank), patch.program};
  const Patch general = drums ? Patch{patch.bank, 0} : Patch{0, patch.program};
  for (const Patch wanted : {patch, similar, general}) {
    const detail::Preset* const preset = at_or_after(wanted);
    if (preset != nullptr && preset->patch == wanted) return preset;
  }
  const detail::Preset* const first = at_or_after(drums ? general : Patch{});
  return first != nullptr && (first->patch.bank == detail::drum_bank) == drums ? first : nullptr;
}

}  // namespace mididrv::synth
