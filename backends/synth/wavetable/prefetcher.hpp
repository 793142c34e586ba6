#pragma once

#include <atomic>
#include <cstdint>
#include <map>
#include <memory>
#include <mutex>
#include <vector>

#include "bank/sound_bank.hpp"
#include "midi/patch_selector.hpp"

namespace mididrv::synth::detail {

/// Reads a mapped bank's samples in before they are played, on a thread of its own, so that the
/// audio thread does not wait for the disk. Its methods belong to the driver's thread.
class Prefetcher {
 public:
  Prefetcher(const SoundBank& bank, Clock& clock);
  ~Prefetcher() { ending_ = true; }
  Prefetcher(const Prefetcher&) = delete;
  Prefetcher& operator=(const Prefetcher&) = delete;

  /// Fetches the instrument that a program change selects, or that a note is about to play.
  void anticipate(Message message) noexcept;
  /// Fetches patches ahead of time, and keeps the list of those that count as cached.
  void cache(const CacheRequest& request, PatchSet& patches);

  /// How many of the bank's samples have been read in. Any thread.
  [[nodiscard]] std::size_t samples_fetched() const noexcept { return samples_fetched_; }

 private:
  struct Wish {
    const Preset* preset;
    /// The one key that is wanted, or `every_key`.
    std::uint8_t key;
  };
  static constexpr std::uint8_t every_key = key_count;

  void wish_for(Patch patch, std::uint8_t key) noexcept;
  void grant_wishes() noexcept;
  void fetch(Wish wish) noexcept;

  const SoundBank& bank_;
  PatchSelector patches_;
  std::map<std::pair<bool, std::uint16_t>, PatchSet> cached_;
  /// For each preset, a bit for each key and one for `every_key`.
  std::vector<bool> wished_;

  std::mutex mutex_;
  std::vector<Wish> wishes_;

  // The fetching thread's.
  std::vector<bool> fetched_;
  std::atomic<std::size_t> samples_fetched_ = 0;
  std::atomic<bool> ending_ = false;
  std::unique_ptr<Alarm> alarm_;
};

}  // namespace mididrv::synth::detail
