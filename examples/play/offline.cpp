#include "offline.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "messages.hpp"
#include "mididrv/synth/synth_sink.hpp"
#include "mididrv/testing/manual_clock.hpp"
#include "playback.hpp"

namespace play {
namespace {

using namespace mididrv;
using namespace std::chrono_literals;

constexpr Duration longest_decay = 3s;
constexpr Duration listening_step = 100ms;

class DumpSink final : public OutputSink {
 public:
  explicit DumpSink(std::FILE* out) : out_(out) {}

  [[nodiscard]] DeviceInfo describe() const override { return {.name = "dump"}; }

  [[nodiscard]] SinkStatus send(Message message, const Timing& timing) override {
    const std::string line =
        fmt::format("{} {}\n", timing.due.time_since_epoch() / 1us, message.to_hex());
    return std::fputs(line.c_str(), out_) >= 0 ? SinkStatus::taken() : SinkStatus::gone();
  }

 private:
  std::FILE* out_;
};

/// Passes sound on to another output, and notices whether there is any.
class ListeningOutput final : public synth::AudioOutput, private synth::AudioSource {
 public:
  explicit ListeningOutput(std::shared_ptr<AudioOutput> next) : next_(std::move(next)) {}

  /// Whether anything has been loud enough for 16 bits since the last call.
  [[nodiscard]] bool heard_something() { return std::exchange(heard_, false); }

  [[nodiscard]] OpenStatus open(SinkHost& host, Duration latency) override {
    return next_->open(host, latency);
  }
  [[nodiscard]] std::uint32_t sample_rate() const override { return next_->sample_rate(); }
  void start(AudioSource& source) override {
    source_ = &source;
    next_->start(*this);
  }
  void close() override { next_->close(); }

 private:
  void render(std::span<float> frames) noexcept override {
    source_->render(frames);
    heard_ = heard_ || std::ranges::any_of(frames, [](float x) { return std::abs(x) > 0x1p-15F; });
  }

  std::shared_ptr<AudioOutput> next_;
  AudioSource* source_ = nullptr;
  bool heard_ = false;
};

bool play_to_the_end(Playback& playback, testing::ManualClock& clock) {
  playback.play();
  while (playback.state() == Playback::State::Playing && clock.next_alarm() != never) {
    clock.sleep_until(clock.next_alarm());
  }
  return playback.state() == Playback::State::Finished;
}

}  // namespace

bool dump(const Song& song, std::FILE* out) {
  testing::ManualClock clock;
  Driver driver({{.sink = std::make_shared<DumpSink>(out)}}, &complain, clock);
  {
    Playback playback(driver, song);
    if (!play_to_the_end(playback, clock)) return false;
  }
  if (std::fflush(out) == 0 && std::ferror(out) == 0) return true;
  complain("cannot write to standard output");
  return false;
}

bool render_wav(const Song& song, const WavJob& job) {
  const auto output =
      std::make_shared<ListeningOutput>(synth::make_wav_output(job.file, job.sample_rate));
  bool has_complained = false;
  const auto diagnostics = [&has_complained](std::string_view text) {
    has_complained = true;
    complain(text);
  };
  testing::ManualClock clock;
  Driver driver({{.sink = synth::make_synth_sink(job.engine, output, {.latency = 0s})}},
                diagnostics, clock);
  {
    Playback playback(driver, song);
    playback.set_volume(job.volume);
    if (!play_to_the_end(playback, clock)) return false;

    // The last of the file is written after the last call that could return an error.
    has_complained = false;
    const TimePoint latest_end = clock.now() + longest_decay;
    // The output renders at least once in each step.
    do {
      clock.advance(listening_step);
    } while (output->heard_something() && clock.now() < latest_end);
    playback.stop();
    clock.advance(listening_step);
  }
  return !has_complained;
}

}  // namespace play
