#include "rig.hpp"

#include <algorithm>
#include <cstring>
#include <utility>

namespace mididrv::test {

TestClient::TestClient(Driver& owner, std::uint32_t device, bool stream,
                       std::vector<std::uint32_t> ids)
    : driver(owner) {
  const OpenOptions options{
      stream, [this](const Notification& notification) { on_notification(notification); },
      std::move(ids)};
  REQUIRE(driver.open(device, options, handle) == Result::Ok);
  REQUIRE(heard() == "opened");
}

BufferHeader& TestClient::prepared(Bytes bytes) {
  BufferHeader& header =
      headers_.emplace_back(BufferHeader::over(data_.emplace_back(std::move(bytes))));
  REQUIRE(driver.prepare(handle, header) == Result::Ok);
  return header;
}

BufferHeader& TestClient::prepared_raw(const std::vector<std::uint32_t>& words) {
  Bytes bytes(4 * words.size());
  if (!words.empty()) std::memcpy(bytes.data(), words.data(), bytes.size());
  return prepared(std::move(bytes));
}

BufferHeader& TestClient::send_long(Bytes bytes) {
  BufferHeader& header = prepared(std::move(bytes));
  REQUIRE(driver.send_long(handle, header) == Result::Ok);
  return header;
}

BufferHeader& TestClient::queue(const StreamBuilder& events) {
  BufferHeader& header = prepared({events.bytes().begin(), events.bytes().end()});
  REQUIRE(driver.send_stream(handle, header) == Result::Ok);
  return header;
}

BufferHeader& TestClient::queue_raw(const std::vector<std::uint32_t>& words) {
  BufferHeader& header = prepared_raw(words);
  REQUIRE(driver.send_stream(handle, header) == Result::Ok);
  return header;
}

void TestClient::send(std::string_view messages) {
  while (!messages.empty()) {
    const std::string_view message = messages.substr(0, messages.find(','));
    REQUIRE(driver.send_short(handle, packed(message)) == Result::Ok);
    messages.remove_prefix(std::min(message.size() + 2, messages.size()));
  }
}

Position TestClient::position(TimeFormat format) {
  Position found;
  REQUIRE(driver.get_position(handle, format, found) == Result::Ok);
  return found;
}

std::uint32_t TestClient::tempo() {
  Tempo found;
  REQUIRE(driver.get_tempo(handle, found) == Result::Ok);
  return found.microseconds_per_quarter;
}

std::string TestClient::heard() {
  return joined(std::exchange(heard_, {}));
}

void TestClient::on_notification(const Notification& notification) {
  const auto is_it = [&](const BufferHeader& header) { return &header == notification.header; };
  const std::string number =
      std::to_string(std::ranges::find_if(headers_, is_it) - headers_.begin());
  switch (notification.kind) {
    case Notification::Kind::Opened: heard_.emplace_back("opened"); break;
    case Notification::Kind::Closed: heard_.emplace_back("closed"); break;
    case Notification::Kind::Done: heard_.push_back("done " + number); break;
    case Notification::Kind::Position:
      heard_.push_back("at " + number + "+" + std::to_string(notification.header->offset));
      break;
  }
  // A copy, so that a hook can replace itself.
  if (const Callback current = hook) current(notification);
}

Rig::Rig(DeviceConfig device)
    : driver(
          {with_sink(std::move(device))},
          [this](std::string_view text) { diagnostics.append(text).append("\n"); }, clock) {}

DeviceConfig Rig::with_sink(DeviceConfig device) {
  if (!device.sink) device.sink = std::make_shared<RecordingSink>();
  sink = std::dynamic_pointer_cast<RecordingSink>(device.sink);
  return device;
}

TestClient& Rig::open(bool stream, std::vector<std::uint32_t> ids) {
  return clients_.emplace_back(driver, 0, stream, std::move(ids));
}

TestClient& Rig::open_playing() {
  TestClient& client = open_stream();
  client.set_division({500});
  client.restart();
  return client;
}

std::string Rig::timed_output() const {
  std::vector<std::string> lines;
  for (const auto& [bytes, timing] : sink->take()) {
    lines.push_back(std::to_string(timing.now.time_since_epoch() / 1us) + ": " +
                    Message{bytes}.to_hex());
  }
  return joined(lines);
}

std::string tracked_silence(const std::map<int, std::string>& note_offs) {
  std::vector<std::string> lines;
  for (std::uint8_t channel = 0; channel < channel_count; ++channel) {
    if (note_offs.contains(channel)) lines.push_back(note_offs.at(channel));
    lines.push_back(Message{Bytes{static_cast<std::uint8_t>(0xB0 + channel), 0x40, 0}}.to_hex());
  }
  return joined(lines);
}

}  // namespace mididrv::test
