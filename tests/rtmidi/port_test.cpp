// The port sink's logic, with a stand-in for RtMidi. tests/jack has the real thing.

#include "backends/rtmidi/src/background_transport.hpp"
#include "backends/rtmidi/src/paced_transport.hpp"
#include "backends/rtmidi/src/port_choice.hpp"
#include "backends/rtmidi/src/port_sink.hpp"
#include "support/rig.hpp"

namespace mididrv::test {
namespace {

namespace port = rtmidi::detail;
using rtmidi::Api;
using rtmidi::PortOptions;

/// What is at the far end of a FakeWire.
struct FarEnd {
  std::vector<std::pair<Duration, Bytes>> arrived;
  std::optional<std::string> error;
  bool listed = true;
  /// How long writing a SysEx blocks.
  Duration sysex_time{};
};

struct FakeWire final : port::Wire {
  FakeWire(FarEnd& far_end, Clock& its_clock) : end(far_end), clock(its_clock) {}

  std::optional<std::string> write(std::span<const std::uint8_t> bytes) override {
    if (bytes[0] == sysex_start && end.sysex_time > 0s)
      clock.sleep_until(clock.now() + end.sysex_time);
    if (!end.error)
      end.arrived.emplace_back(clock.now().time_since_epoch(), Bytes{bytes.begin(), bytes.end()});
    return end.error;
  }
  bool is_listed() override { return end.listed; }

  FarEnd& end;
  Clock& clock;
};

struct PortRig {
  /// No pace means WinMM's transport.
  explicit PortRig(std::optional<port::Pace> pace, PortOptions options = {.name = "Fake"})
      : rig(DeviceConfig{std::make_shared<port::PortSink>(
            std::move(options), [this, pace](PortOptions&, SinkHost& host) {
              auto wire = std::make_unique<FakeWire>(end, host.clock());
              if (!pace)
                return port::Connection{
                    std::make_unique<port::BackgroundTransport>(std::move(wire), host)};
              return port::Connection{
                  std::make_unique<port::PacedTransport>(std::move(wire), *pace, host)};
            })}) {}

  FarEnd end;
  Rig rig;
  TestClient& client = rig.open();
};

std::string choice_among(const std::vector<std::string>& names, const PortOptions& options) {
  std::vector<port::LabelledPort> ports;
  ports.reserve(names.size());
  for (const std::string& name : names)
    ports.push_back({{name, Api::Alsa}, name + " 20:" + std::to_string(ports.size())});
  const auto choice = port::choose_port(ports, options);
  const auto* const index = std::get_if<std::size_t>(&choice);
  return index != nullptr ? std::to_string(*index) : std::get<OpenStatus>(choice).why;
}

}  // namespace

TEST_CASE("a port is chosen by exact name, then by a unique part in any case, or by index") {
  const std::vector<std::string> names{"USB MIDI 2", "USB MIDI", "Ünité", "Twin", "Twin"};
  CHECK(choice_among(names, {.name = "USB MIDI"}) == "1");
  CHECK(choice_among(names, {.name = "usb midi"}) == "1");
  CHECK(choice_among(names, {.name = "üNIT"}) == "2");
  CHECK(choice_among(names, {.name = "Twin 20:4"}) == "4");
  CHECK(choice_among(names, {.index = 3}) == "3");
  CHECK(choice_among(names, {.name = "Twin", .index = 4}) == "4");
  CHECK(choice_among(names, {.name = "Ünité", .index = 0}) == "2");
  CHECK(choice_among(
            names, {.name = "usb", .ignore = [](auto name) { return name == "USB MIDI"; }}) == "0");
}

TEST_CASE("no match, or several, names the candidates") {
  const std::vector<std::string> names{"Left", "Right"};
  CHECK(choice_among(names, {.name = "t"}) == R"(several ports match "t": 0 "Left", 1 "Right")");
  CHECK(choice_among(names, {.name = "%s"}) ==
        R"(no port matches "%s"; the ports are 0 "Left", 1 "Right")");
  CHECK(choice_among({}, {.index = 2}) == "there is no port 2; no port is connected");
}

TEST_CASE("the numbers that RtMidi adds to a name are dropped") {
  CHECK(port::stable_name(Api::WinMM, "USB MIDI 2 3", 3) == "USB MIDI 2");
  CHECK(port::stable_name(Api::Alsa, "UM-ONE:UM-ONE MIDI 1 24:0", 0) == "UM-ONE:UM-ONE MIDI 1");
  CHECK(port::stable_name(Api::Jack, "synth:in 1", 1) == "synth:in 1");
  CHECK(port::is_alsa_hardware("UM-ONE:UM-ONE MIDI 1 24:0"));
  CHECK_FALSE(port::is_alsa_hardware("FLUID Synth (77):Synth input port 128:0"));
}

TEST_CASE("a port needs a name or an index, and a sensible gap") {
  CHECK_THROWS_AS(std::ignore = rtmidi::make_port_sink({}), std::invalid_argument);
  CHECK_THROWS_AS(std::ignore = rtmidi::make_port_sink({.name = "x", .sysex_gap = 2s}),
                  std::invalid_argument);
}

TEST_CASE("the gap after each SysEx holds, and a note waits behind them all") {
  PortRig port(port::core_midi_pace, {.name = "MT-32", .sysex_gap = 40ms});
  for (std::size_t i = 0; i < 10; ++i) port.client.send_long(sysex_of(266, i));
  port.client.send("90 3C 64");
  SUBCASE("to the end") {
    port.rig.clock.advance(1s);
    REQUIRE(port.end.arrived.size() == 11);
    for (std::size_t i = 0; i < 11; ++i) CHECK(port.end.arrived[i].first == 40ms * i);
    CHECK(port.end.arrived.back().second == hex("90 3C 64"));
  }
  SUBCASE("until RESET cuts in") {
    port.rig.clock.advance(50ms);
    port.client.reset();
    port.rig.clock.advance(1s);
    CHECK(port.end.arrived.size() == 2 + 2064);
    CHECK(port.end.arrived.back().first == 50ms);
  }
}

TEST_CASE(
    "cable speed spaces messages by their length, and STOP cuts in ahead of a long one's time") {
  PortRig port(port::core_midi_pace, {.name = "Cable", .sysex_gap = 10ms, .cable_speed = true});
  port.client.send_long(hex("90 3C 64 F0 7D F7 C0 01"));
  port.client.send_long(sysex_of(30'000));
  port.rig.clock.advance(1s);
  port.client.stop();
  std::vector<std::int64_t> times;
  for (std::size_t i = 0; i < 6; ++i) times.push_back(port.end.arrived.at(i).first / 1us);
  CHECK(times == std::vector<std::int64_t>{0, 960, 11'920, 12'560, 1'000'000, 1'000'960});
}

TEST_CASE("an ALSA sound card's buffer is never overrun, and a SysEx beyond it is refused") {
  PortRig port(port::alsa_hardware_pace);
  port.client.reset();
  for (std::size_t i = 0; i < 5; ++i) port.client.send_long(sysex_of(4000, i));
  CHECK(port.rig.driver.send_long(port.client.handle, port.client.prepared(sysex_of(4001))) ==
        Result::InvalidParameter);
  port.rig.clock.advance(1min);
  CHECK(port.end.arrived.size() == 2064 + 5);
  std::int64_t bytes = 0;
  std::int64_t fullest = 0;
  for (const auto& [time, message] : port.end.arrived) {
    bytes += static_cast<std::int64_t>(message.size());
    fullest = std::max(fullest, bytes - time / 320us);
  }
  CHECK(fullest == 4000);
}

TEST_CASE("on an ALSA sound card the gap starts when the SysEx has left the cable") {
  PortRig port(port::alsa_hardware_pace, {.name = "MT-32", .sysex_gap = 40ms});
  port.client.send_long(sysex_of(250));
  port.client.send("C0 01");
  port.rig.clock.advance(1s);
  CHECK(port.end.arrived.at(1).first == 120ms);
}

TEST_CASE("SINK-4 an error from RtMidi, or an ALSA port that vanishes, makes the device gone") {
  PortRig port(port::alsa_software_pace);
  port.end.error = "incomplete message!";
  port.client.send("F9");
  CHECK(contains(port.rig.diagnostics, "cannot carry the undefined message F9"));
  SUBCASE("an error") {}
  SUBCASE("unplugged") {
    port.end.error.reset();
    port.end.listed = false;
    port.rig.clock.advance(500ms);
  }
  CHECK(port.rig.driver.send_short(port.client.handle, note_c) == Result::NoDriver);
}

TEST_CASE("on WinMM a slow SysEx blocks no call, and MOM_DONE waits until it has left") {
  PortRig port(std::nullopt, {.name = "WinMM", .sysex_gap = 40ms});
  port.end.sysex_time = 5s;
  const BufferHeader& header = port.client.send_long(sysex_of(20'000));
  port.client.send("C0 01");
  CHECK(port.rig.clock.elapsed() == 0s);
  CHECK_FALSE(header.has(HeaderFlag::Done));
  port.rig.clock.advance(5s);
  CHECK(header.has(HeaderFlag::Done));
  port.rig.clock.advance(1s);
  CHECK(port.end.arrived.at(1).first == 5040ms);

  port.end.error = "error sending sysex message";
  port.client.send_long(gm_on);
  port.rig.clock.advance(10s);
  CHECK(port.client.heard() == "done 0, done 1");
  CHECK(contains(port.rig.diagnostics, "gone"));
}

}  // namespace mididrv::test
