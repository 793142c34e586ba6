#include "prefetcher.hpp"

#include <algorithm>

namespace mididrv::synth::detail {
namespace {

constexpr std::size_t most_wishes = 1024;
constexpr std::size_t page_bytes = 4096;

}  // namespace

Prefetcher::Prefetcher(const SoundBank& bank, Clock& clock)
    : bank_(bank), wished_(bank.presets.size() * (every_key + 1)), fetched_(bank.samples.size()) {
  wishes_.reserve(most_wishes);
  alarm_ = clock.make_alarm([this] { grant_wishes(); }, Punctuality::Relaxed);
}

void Prefetcher::anticipate(Message message) noexcept {
  patches_.observe(message);
  if (!message.is_note_on() && message.kind() != MessageKind::ProgramChange) return;
  const Patch patch = patches_.patch(message.channel());
  wish_for(patch, every_key);
  // The latest wish is granted first, so the note that is waiting goes ahead of its instrument.
  if (message.is_note_on()) wish_for(patch, message.data1());
}

void Prefetcher::cache(const CacheRequest& request, PatchSet& patches) {
  PatchSet& cached = cached_[{request.drums, request.bank}];
  if (request.operation == CacheOperation::Query) {
    patches = cached;
    return;
  }
  for (std::uint8_t i = 0; i < key_count; ++i) {
    // Unloading only changes the list: the system takes back mapped pages when it needs them.
    const bool unload = request.operation == CacheOperation::Unload;
    cached[i] =
        static_cast<std::uint16_t>(unload ? cached[i] & ~patches[i] : cached[i] | patches[i]);
    if (unload || patches[i] == 0) continue;
    if (request.drums) {
      wish_for({drum_bank, request.bank}, i);
    } else {
      wish_for({request.bank, i}, every_key);
    }
  }
}

void Prefetcher::wish_for(Patch patch, std::uint8_t key) noexcept {
  const Preset* const preset = bank_.find(patch);
  if (preset == nullptr) return;
  const auto index =
      static_cast<std::size_t>(preset - bank_.presets.data()) * (every_key + 1) + key;
  if (wished_[index]) return;
  {
    const std::lock_guard lock(mutex_);
    if (wishes_.size() == most_wishes) return;
    wishes_.push_back({preset, key});
  }
  wished_[index] = true;
  alarm_->set(at_once);
}

void Prefetcher::grant_wishes() noexcept {
  std::unique_lock lock(mutex_);
  while (!wishes_.empty()) {
    const Wish wish = wishes_.back();
    wishes_.pop_back();
    lock.unlock();
    fetch(wish);
    lock.lock();
  }
}

void Prefetcher::fetch(Wish wish) noexcept {
  const auto is_wanted = [wish](const Zone& zone) {
    return wish.key == every_key || zone.keys.contains(wish.key);
  };
  const auto touch = [this](std::span<const std::byte> bytes) {
    for (std::size_t i = 0; i < bytes.size() + page_bytes - 1 && !ending_; i += page_bytes) {
      const volatile std::byte* const byte = &bytes[std::min(i, bytes.size() - 1)];
      [[maybe_unused]] const std::byte read = *byte;
    }
  };

  for (const Zone& preset_zone : wish.preset->zones) {
    if (ending_ || !is_wanted(preset_zone)) continue;
    for (const Zone& zone : bank_.instruments[preset_zone.target].zones) {
      if (fetched_[zone.target] || !is_wanted(zone)) continue;
      const std::size_t start = bank_.samples[zone.target].start;
      const std::size_t length = bank_.samples[zone.target].end - start;
      touch(bank_.data.words.subspan(2 * start, 2 * length));
      if (!bank_.data.low_bytes.empty()) touch(bank_.data.low_bytes.subspan(start, length));
      fetched_[zone.target] = true;
      ++samples_fetched_;
    }
  }
}

}  // namespace mididrv::synth::detail
