#include "mididrv/testing/recording_sink.hpp"

#include <utility>

namespace mididrv::testing {

DeviceInfo RecordingSink::port() {
  return {.name = "Recording port"};
}

DeviceInfo RecordingSink::synth() {
  return {.name = "Recording synth",
          .technology = Technology::SoftwareSynth,
          .voices = 32,
          .notes = 32,
          .volume = VolumeControl::Stereo};
}

RecordingSink::RecordingSink(DeviceInfo info) : info_(std::move(info)) {}

std::vector<Recorded> RecordingSink::take() {
  const std::lock_guard lock(mutex_);
  return std::exchange(recorded_, {});
}

std::vector<std::string> RecordingSink::take_hex() {
  std::vector<std::string> lines;
  for (const Recorded& recorded : take()) lines.push_back(Message{recorded.bytes}.to_hex());
  return lines;
}

bool RecordingSink::is_open() const {
  const std::lock_guard lock(mutex_);
  return open_;
}

std::size_t RecordingSink::open_count() const {
  const std::lock_guard lock(mutex_);
  return open_count_;
}

std::size_t RecordingSink::end_voices_count() const {
  const std::lock_guard lock(mutex_);
  return end_voices_count_;
}

std::optional<Volume> RecordingSink::volume() const {
  const std::lock_guard lock(mutex_);
  return volume_;
}

void RecordingSink::set_busy_until(TimePoint when) {
  const std::lock_guard lock(mutex_);
  busy_until_ = when;
}

void RecordingSink::set_time_per_message(Duration time) {
  const std::lock_guard lock(mutex_);
  time_per_message_ = time;
}

void RecordingSink::set_gone(bool gone) {
  const std::lock_guard lock(mutex_);
  gone_ = gone;
}

void RecordingSink::set_open_status(OpenStatus status) {
  const std::lock_guard lock(mutex_);
  open_status_ = std::move(status);
}

DeviceInfo RecordingSink::describe() const {
  return info_;
}

SinkStatus RecordingSink::send(Message message, const Timing& timing) {
  const std::lock_guard lock(mutex_);
  const SinkStatus status = status_at(timing.now);
  if (status.kind == SinkStatus::Kind::Taken) {
    recorded_.push_back({{message.bytes().begin(), message.bytes().end()}, timing});
    busy_until_ = timing.now + time_per_message_;
  }
  return status;
}

OpenStatus RecordingSink::open(SinkHost& /*host*/) {
  const std::lock_guard lock(mutex_);
  if (gone_) return {OpenStatus::Kind::Absent, "the recording sink has been made to fail"};
  open_ = open_status_.kind == OpenStatus::Kind::Opened;
  if (open_) ++open_count_;
  return open_status_;
}

void RecordingSink::close() {
  const std::lock_guard lock(mutex_);
  open_ = false;
}

SinkStatus RecordingSink::end_voices(TimePoint now) {
  const std::lock_guard lock(mutex_);
  const SinkStatus status = status_at(now);
  if (status.kind == SinkStatus::Kind::Taken) ++end_voices_count_;
  return status;
}

void RecordingSink::set_volume(Volume level, TimePoint /*now*/) {
  const std::lock_guard lock(mutex_);
  volume_ = level;
}

SinkStatus RecordingSink::status_at(TimePoint now) const {
  if (gone_) return SinkStatus::gone();
  return now < busy_until_ ? SinkStatus::busy_until(busy_until_) : SinkStatus::taken();
}

}  // namespace mididrv::testing
