#include "mididrv/testing/sink_check.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <exception>
#include <stdexcept>
#include <string_view>
#include <utility>

#include "mididrv/driver.hpp"
#include "mididrv/internal/unicode.hpp"
#include "mididrv/testing/manual_clock.hpp"
#include "sink_spy.hpp"

namespace mididrv::testing {
namespace detail {
namespace {

using namespace std::chrono_literals;
using Verdict = RuleResult::Verdict;

constexpr std::array<std::pair<std::string_view, std::string_view>, 13> rules{{
    {"CAPS-4", "a port has no voices, volume or cache, and a synth has voices and channels"},
    {"CAPS-5", "the name is UTF-8 and not empty"},
    {"SINK-1", "every kind of message arrives unchanged"},
    {"SINK-2", "it opens, sends what it took before it closes, and opens again"},
    {"SINK-3", "it answers busy with a time to come, and drops or reorders nothing"},
    {"SINK-4", "it does not fail, throw or stall"},
    {"MSG-7", "a SysEx within its stated limit arrives whole"},
    {"LONG-3", "a long buffer has reached the device when it comes back"},
    {"NOTE-4", "sound has ended 75 ms after STOP, latency included"},
    {"VOL-1", "each side follows its volume, and 0 is silence"},
    {"VOL-5", "neither RESET nor a General MIDI reset changes the volume"},
    {"CACHE-3", "QUERY shows what is loaded and not what is unloaded"},
    {"LOAD-4", "no alarm outlives close()"},
}};

// Long enough for a synth's latency and a busy machine.
constexpr Duration settling_time = 150ms;
constexpr float silence = 1e-4F;

struct PeakLevel {
  float left = 0;
  float right = 0;
};

class SinkChecker {
 public:
  SinkChecker(std::shared_ptr<OutputSink> sink, const SinkProbes& probes)
      : probes_(probes),
        clock_(probes.clock != nullptr ? *probes.clock : *manual_clock_),
        spy_(std::make_shared<SinkSpy>(std::move(sink))) {
    for (const auto& [rule, what] : rules) {
      report_.results.push_back({std::string{rule}, Verdict::NotChecked, std::string{what}});
    }
  }

  SinkReport run() && {
    try {
      check_description();
      const auto keep = [this](std::string_view text) {
        const std::lock_guard lock(diagnostic_mutex_);
        diagnostic_ = text;
      };
      driver_ = std::make_unique<Driver>(std::vector<DeviceConfig>{{.sink = spy_}}, keep, clock_);
      if (open("open() failed")) check_while_open();
    } catch (const std::exception& error) {
      judge("SINK-4", false, std::string{"it threw: "} + error.what());
    }
    driver_.reset();
    if (probes_.clock == nullptr) check_for_leftover_alarms();
    return std::move(report_);
  }

 private:
  /// Keeps the first way in which a rule was broken.
  void judge(std::string_view rule, bool kept, const std::string& otherwise) {
    RuleResult& result = *std::ranges::find(report_.results, rule, &RuleResult::rule);
    if (result.verdict == Verdict::Broken) return;
    result.verdict = kept ? Verdict::Kept : Verdict::Broken;
    if (!kept) result.what = otherwise;
  }

  std::string last_diagnostic() {
    const std::lock_guard lock(diagnostic_mutex_);
    return diagnostic_;
  }

  bool succeeds(Result result) {
    const bool ok = result == Result::Ok;
    judge("SINK-4", ok, ok ? "" : std::string{name_of(result)} + ": " + last_diagnostic());
    return ok;
  }

  bool open(const std::string& failure) {
    const bool opened = driver_->open(0, {}, handle_) == Result::Ok;
    judge("SINK-2", opened, failure + ": " + last_diagnostic());
    return opened;
  }

  PeakLevel pass(Duration time) {
    PeakLevel peak;
    constexpr Duration step = 5ms;
    std::array<float, 480> frames{};
    for (; time > 0s; time -= step) {
      clock_.sleep_until(clock_.now() + step);
      if (!probes_.pull_audio) continue;
      probes_.pull_audio(frames);
      for (std::size_t i = 0; i < frames.size(); i += 2) {
        peak = {std::max(peak.left, std::abs(frames[i])),
                std::max(peak.right, std::abs(frames[i + 1]))};
      }
    }
    return peak;
  }

  /// Sends `bytes` as one long buffer, and waits for it to come back.
  void send(const std::vector<std::uint8_t>& bytes) {
    BufferHeader header = BufferHeader::over(bytes);
    if (!succeeds(driver_->prepare(handle_, header))) return;
    if (!succeeds(driver_->send_long(handle_, header))) return;
    const TimePoint deadline = clock_.now() + 120s;
    while (!header.has(HeaderFlag::Done) && clock_.now() < deadline) pass(5ms);
    if (!header.has(HeaderFlag::Done)) {
      judge("SINK-4", false, "it was still busy after two minutes");
      succeeds(driver_->stop(handle_));
    }
    // A stray F7 sends nothing, but its result shows whether the device has gone.
    succeeds(driver_->send_short(handle_, sysex_end));
  }

  /// Compares what has arrived with what the sink took, if that can be seen.
  void check_arrival(std::string_view rule) {
    const MessageList taken = spy_->take_taken();
    if (!probes_.received) return;
    MessageList arrived = probes_.received();
    const std::size_t at_once_count = arrived.size();
    pass(settling_time);
    for (auto& late : probes_.received()) arrived.push_back(std::move(late));

    const auto index =
        static_cast<std::size_t>(std::ranges::mismatch(taken, arrived).in1 - taken.begin());
    judge(rule, arrived == taken,
          "it took " + std::to_string(taken.size()) + " messages and " +
              std::to_string(arrived.size()) + " arrived; they differ from number " +
              std::to_string(index + 1) + " on");
    if (rule == "MSG-7" && probes_.clock == nullptr) {
      judge("LONG-3", at_once_count == arrived.size(), "flush() answered taken too early");
    }
  }

  void check_description() {
    info_ = spy_->describe();
    const bool has_synth_parts = info_.voices != 0 || info_.notes != 0 ||
                                 info_.volume != VolumeControl::Absent || info_.caches_patches;
    if (info_.technology == Technology::Port) {
      judge("CAPS-4", !has_synth_parts, "it is a port, but claims voices, volume or a cache");
    } else {
      judge("CAPS-4", info_.voices != 0 && info_.notes != 0 && info_.channel_mask != 0,
            "it is a synth, but has no voices, notes or channels");
    }
    judge("CAPS-5", !info_.name.empty() && mididrv::detail::is_utf8(info_.name),
          "the name is empty or not UTF-8");
  }

  void check_while_open() {
    check_messages();
    if (probes_.pull_audio && info_.technology != Technology::Port) check_sound();
    if (info_.caches_patches) check_cache();

    spy_->take_taken().clear();
    if (probes_.received) probes_.received();
    succeeds(driver_->send_short(handle_, ShortMessage::note_off(0, 60)));
    succeeds(driver_->close(handle_));
    check_arrival("SINK-2");
    if (open("a second open() failed")) {
      send({0xC0, 0x01});
      check_arrival("SINK-2");
    }

    const SinkSpy::Faults faults = spy_->faults();
    judge("SINK-3", faults.named_a_past_time.empty(), faults.named_a_past_time);
    judge("SINK-3", faults.blocked.empty(), faults.blocked);
  }

  void check_messages() {
    send({0x90, 0x3C, 0x64, 0xA0, 0x3C, 0x10, 0x80, 0x3C, 0x40, 0xBF, 0x07, 0x64,
          0xC1, 0x05, 0xD2, 0x20, 0xE3, 0x00, 0x40, 0xF1, 0x23, 0xF2, 0x01, 0x02,
          0xF3, 0x04, 0xF6, 0xF8, 0xFA, 0xFC, 0xFE, 0xF0, 0x7D, 0xF7});
    check_arrival("SINK-1");

    std::vector<std::uint8_t> burst;
    for (int i = 0; i < 5000; ++i) {
      for (const int byte : {0x80 + i % 16, i / 16 % 128, i % 127}) {
        burst.push_back(static_cast<std::uint8_t>(byte));
      }
    }
    send(burst);
    check_arrival("SINK-3");

    const std::size_t limit = std::clamp<std::size_t>(spy_->describe().sysex_limit, 3, 70'000);
    std::vector<std::uint8_t> sysex{sysex_start, 0x7D};
    while (sysex.size() < limit - 1) sysex.push_back(static_cast<std::uint8_t>(sysex.size() % 127));
    sysex.push_back(sysex_end);
    send(sysex);
    check_arrival("MSG-7");
  }

  /// The level of a fresh note, from a moment after it starts.
  PeakLevel level_of_a_note() {
    succeeds(driver_->stop(handle_));
    pass(settling_time);
    succeeds(driver_->send_short(handle_, ShortMessage::note_on(0, 69, 127)));
    return pass(2 * settling_time);
  }

  void check_sound() {
    const PeakLevel full = level_of_a_note();
    judge("NOTE-4", std::max(full.left, full.right) > silence, "a note made no sound");
    succeeds(driver_->stop(handle_));
    pass(settling_time / 2);
    const PeakLevel after = pass(settling_time);
    judge("NOTE-4", std::max(after.left, after.right) <= silence, "it still sounds after STOP");
    if (info_.volume == VolumeControl::Absent) return;

    const bool stereo = info_.volume == VolumeControl::Stereo;
    succeeds(driver_->set_volume(handle_, {0x8000, 0}));
    const PeakLevel half = level_of_a_note();
    judge("VOL-1", half.left > 0 && half.left < 0.9F * full.left, "half volume is not quieter");
    judge("VOL-1", !stereo || half.right <= silence, "the right side sounds at volume 0");
    succeeds(driver_->set_volume(handle_, {0, 0}));
    const bool mutes = level_of_a_note().left <= silence;
    judge("VOL-1", mutes, "it sounds at volume 0");

    succeeds(driver_->reset(handle_));
    send({0xF0, 0x7E, 0x7F, 0x09, 0x01, 0xF7});
    if (mutes) judge("VOL-5", level_of_a_note().left <= silence, "a reset brought the volume back");
    succeeds(driver_->set_volume(handle_, {}));
    succeeds(driver_->stop(handle_));
    pass(settling_time);
  }

  void check_cache() {
    const auto after = [this](CacheOperation operation) {
      PatchSet patches{};
      patches[1] = 1;
      const bool fitted = driver_->cache_patches(handle_, {operation}, patches) == Result::Ok;
      patches.fill(0xFFFF);
      succeeds(driver_->cache_patches(handle_, {CacheOperation::Query}, patches));
      return std::pair{fitted, (patches[1] & 1) != 0};
    };
    const auto [fitted, loaded] = after(CacheOperation::LoadAll);
    judge("CACHE-3", loaded == fitted, "QUERY does not show what was loaded");
    judge("CACHE-3", !after(CacheOperation::Unload).second, "QUERY still shows an unloaded patch");
  }

  void check_for_leftover_alarms() {
    const bool none_left = manual_clock_->alarm_count() == 0;
    judge("LOAD-4", none_left, "an alarm is still there after close()");
    // The sink will destroy that alarm some day, and the clock has to be there for it.
    if (!none_left) {
      static auto* const kept = new std::vector<std::unique_ptr<ManualClock>>;
      static std::mutex kept_mutex;
      const std::lock_guard lock(kept_mutex);
      kept->push_back(std::move(manual_clock_));
    }
  }

  const SinkProbes& probes_;
  std::unique_ptr<ManualClock> manual_clock_ = std::make_unique<ManualClock>();
  Clock& clock_;
  std::shared_ptr<SinkSpy> spy_;
  DeviceInfo info_;
  std::mutex diagnostic_mutex_;
  std::string diagnostic_;
  SinkReport report_;
  std::unique_ptr<Driver> driver_;
  Handle handle_;
};

}  // namespace
}  // namespace detail

bool SinkReport::passed() const noexcept {
  return std::ranges::count(results, RuleResult::Verdict::Broken, &RuleResult::verdict) == 0;
}

std::string SinkReport::to_string() const {
  constexpr std::array words{" kept: ", " BROKEN: ", " not checked: "};
  std::string text;
  for (const RuleResult& result : results) {
    text += result.rule + words[static_cast<std::size_t>(result.verdict)] + result.what + '\n';
  }
  return text;
}

SinkReport check_sink(std::shared_ptr<OutputSink> sink, const SinkProbes& probes) {
  if (!sink) throw std::invalid_argument("check_sink() needs a sink");
  return detail::SinkChecker{std::move(sink), probes}.run();
}

}  // namespace mididrv::testing
