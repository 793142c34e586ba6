#include "live.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <cstdio>

#include "messages.hpp"
#include "playback.hpp"
#include "terminal.hpp"

namespace play {
namespace {

using namespace std::chrono_literals;
using State = Playback::State;

class Controls {
 public:
  Controls(Playback& playback, const LiveJob& job, bool loops)
      : playback_(playback),
        length_(job.length),
        loops_(loops),
        volume_(job.volume.value_or(mididrv::Volume{})),
        has_volume_(playback.set_volume(volume_)) {
    if (job.volume && !has_volume_)
      complain("warning: a port has no volume, so --volume is ignored");
  }

  /// Returns false if the key means "quit".
  bool press(char key) {
    switch (key) {
      case ' ':
      case 'p': playback_.state() == State::Playing ? playback_.pause() : playback_.play(); break;
      case 's': playback_.stop(); break;
      case 'r': playback_.reset(); break;
      case '+':
      case '=': nudge_volume(1); break;
      case '-': nudge_volume(-1); break;
      default: break;
    }
    return key != 'q';
  }

  [[nodiscard]] std::string status() const {
    Seconds time = playback_.position();
    if (loops_ && length_ > 0s) time = Seconds{std::fmod(time.count(), length_.count())};
    const double share = length_ > 0s ? std::min(time / length_, 1.0) : 1;
    const State state = playback_.state();
    const char* const word = state == State::Stopped ? "stopped" : "playing";
    const double percent = std::max(volume_.left, volume_.right) * 100.0 / 0xFFFF;
    return fmt::format("{} [{:<24}] {} / {}{}", state == State::Paused ? "paused " : word,
                       std::string(static_cast<std::size_t>(share * 24), '='),
                       minutes_and_seconds(time), minutes_and_seconds(length_),
                       has_volume_ ? fmt::format("  volume {:.0f}%", percent) : "");
  }

  [[nodiscard]] bool is_synth() const noexcept { return has_volume_; }

 private:
  void nudge_volume(int direction) {
    const auto nudged = [direction](std::uint16_t level) {
      return static_cast<std::uint16_t>(std::clamp(level + direction * 3277, 0, 0xFFFF));
    };
    volume_ = {nudged(volume_.left), nudged(volume_.right)};
    playback_.set_volume(volume_);
  }

  Playback& playback_;
  Seconds length_;
  bool loops_;
  mididrv::Volume volume_;
  bool has_volume_;
};

}  // namespace

int play_live(const Song& song, const LiveJob& job) {
  Terminal terminal;
  mididrv::Driver driver({{.sink = job.sink}}, &complain);
  Playback playback(driver, song);
  Controls controls(playback, job, song.loop);

  fmt::print("{} ({})\n", job.title, minutes_and_seconds(job.length));
  if (terminal.has_keys())
    fmt::print("space: pause/restart  s: stop  r: reset  +/-: volume  q: quit\n");
  std::fflush(stdout);
  playback.play();

  // A synth's last notes get a moment to ring out.
  constexpr auto tick = 200ms;
  auto ring_out = controls.is_synth() && job.length > 0s ? 1000ms : 0ms;
  while (Terminal::end_signal() == 0) {
    terminal.show_status(controls.status());
    const State state = playback.state();
    if (state == State::Failed) return 1;
    if (state == State::Finished && (ring_out -= tick) < 0ms) return 0;
    const std::optional<char> key = terminal.wait_for_key(tick);
    if (key && !controls.press(*key)) return 0;
  }
  return 128 + Terminal::end_signal();
}

}  // namespace play
