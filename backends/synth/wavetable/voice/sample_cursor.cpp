#include "sample_cursor.hpp"

#include <algorithm>
#include <cstring>

namespace mididrv::synth::detail {
namespace {

template <typename Taps>
void copy_taps(const std::byte* points, std::uint64_t position, std::uint64_t step, Taps* column,
               std::size_t stride, std::size_t frames) noexcept {
  constexpr std::size_t point_bytes = sizeof(Taps) / 4;
  const auto copy_one = [&](std::size_t frame) {
    const auto first = static_cast<std::size_t>(position >> 32U) - 1;
    std::memcpy(column + frame * stride, points + first * point_bytes, sizeof(Taps));
    position += step;
  };
  for (; frames >= 4; frames -= 4, column += 4 * stride) {
    copy_one(0);
    copy_one(1);
    copy_one(2);
    copy_one(3);
  }
  for (std::size_t frame = 0; frame < frames; ++frame) copy_one(frame);
}

}  // namespace

void SampleCursor::start(const Sample& sample, const GeneratorValues& values,
                         std::size_t point_count) noexcept {
  // Some banks loop a little past their sample's stated end, into points that do exist.
  const auto last = static_cast<std::int64_t>(
      sample.loop_end <= point_count ? std::max(sample.end, sample.loop_end) : sample.end);
  const auto moved = [&](std::uint32_t point, Gen fine, Gen coarse) {
    const std::int64_t offset =
        static_cast<std::int64_t>(values[fine]) + 32768 * static_cast<std::int64_t>(values[coarse]);
    return static_cast<std::uint32_t>(std::clamp<std::int64_t>(point + offset, sample.start, last));
  };
  start_ = moved(sample.start, Gen::StartOffset, Gen::StartCoarseOffset);
  end_ = moved(sample.end, Gen::EndOffset, Gen::EndCoarseOffset);
  loop_start_ = moved(sample.loop_start, Gen::LoopStartOffset, Gen::LoopStartCoarseOffset);
  loop_end_ = moved(sample.loop_end, Gen::LoopEndOffset, Gen::LoopEndCoarseOffset);
  if (loop_start_ > loop_end_) std::swap(loop_start_, loop_end_);

  const auto mode = static_cast<unsigned>(static_cast<int>(values[Gen::SampleModes])) % 4;
  looping_ = mode % 2 == 1 && loop_end_ - loop_start_ >= 2;
  loops_until_release_ = mode == 3;
  has_looped_ = false;
  position_ = std::uint64_t{start_} << 32U;
  wrap();
}

void SampleCursor::release() noexcept {
  if (loops_until_release_) looping_ = false;
}

void SampleCursor::fetch(const SampleData& data, TapColumn column, std::size_t frames) noexcept {
  while (frames > 0) {
    std::size_t count = plain_frames(frames);
    if (count > 0) {
      fetch_plain(data, column, count);
    } else {
      fetch_at_edge(data, column);
      count = 1;
    }
    position_ += step_ * count;
    wrap();
    frames -= count;
    column.words += count * column.stride;
    column.low_bytes += count * column.stride;
  }
}

std::size_t SampleCursor::plain_frames(std::size_t frames) const noexcept {
  const std::uint32_t first = has_looped_ ? loop_start_ : start_;
  const std::uint32_t end = looping_ ? loop_end_ : end_;
  if (index() <= first || std::uint64_t{index()} + 2 >= end) return 0;
  const std::uint64_t room = (std::uint64_t{end - 2} << 32U) - position_;
  if (step_ * (frames - 1) < room) return frames;
  return static_cast<std::size_t>((room - 1) / step_) + 1;
}

void SampleCursor::fetch_plain(const SampleData& data, TapColumn column,
                               std::size_t frames) noexcept {
  copy_taps(data.words.data(), position_, step_, column.words, column.stride, frames);
  if (data.low_bytes.empty()) return;
  copy_taps(data.low_bytes.data(), position_, step_, column.low_bytes, column.stride, frames);
}

void SampleCursor::fetch_at_edge(const SampleData& data, TapColumn column) noexcept {
  std::uint64_t words = 0;
  std::uint32_t low_bytes = 0;
  for (unsigned tap = 0; tap < 4 && !is_finished(); ++tap) {
    std::uint32_t point = index() + tap - 1;
    if (tap == 0 && has_looped_ && index() == loop_start_) point = loop_end_ - 1;
    if (tap == 0 && !has_looped_ && index() == start_) point = start_;
    if (looping_ && point >= loop_end_) point -= loop_end_ - loop_start_;
    if (!looping_ && point >= end_) continue;

    std::uint16_t word = 0;
    std::memcpy(&word, &data.words[std::size_t{2} * point], sizeof word);
    words |= std::uint64_t{word} << (16 * tap);
    if (!data.low_bytes.empty()) {
      low_bytes |= std::to_integer<std::uint32_t>(data.low_bytes[point]) << (8 * tap);
    }
  }
  *column.words = words;
  *column.low_bytes = low_bytes;
}

void SampleCursor::wrap() noexcept {
  if (!looping_ || index() < loop_end_) return;
  const std::uint32_t point = loop_start_ + (index() - loop_end_) % (loop_end_ - loop_start_);
  position_ = std::uint64_t{point} << 32U | fraction();
  has_looped_ = true;
}

}  // namespace mididrv::synth::detail
