// Random calls from several clients, checked against a model that shares no code with the driver.
// MIDIDRV_MODEL_CALLS sets how many.

#include <array>
#include <cstdlib>
#include <list>
#include <random>

#include "support/rig.hpp"

namespace mididrv::test {
namespace {

void expect(bool condition, const char* what) {
  if (!condition) FAIL_CHECK(doctest::String{what});
}

struct ModelBuffer {
  Bytes bytes;
  BufferHeader header;
  /// Its last message's place in the order of its kind.
  std::uint64_t last_message = 0;
};

/// What one of a client's two routes to the device still owes.
struct Route {
  struct Owed {
    std::uint32_t message;
    /// For a stream: the playing time that must have passed.
    Duration not_before;
  };
  std::deque<Owed> messages;
  std::list<ModelBuffer> buffers;
  std::uint64_t accepted = 0;
  std::uint64_t delivered = 0;
};

/// A client plays on its own channel: low keys by DATA and LONGDATA, high keys by its stream.
struct ModelClient {
  enum class State : std::uint8_t { Closed, Stopped, Playing, Paused };

  State state = State::Closed;
  bool is_stream = false;
  Handle handle;
  Route immediate;
  Route stream;
  Duration queued_time{};
  /// The time spent playing or starved, which the position cannot exceed.
  Duration played{};
  TimePoint played_until{};
  /// Its notes that the device has not been told to end.
  std::array<int, 128> sounding{};
  bool must_be_silent = false;
  bool cut_off = false;

  [[nodiscard]] Result output_result() const { return cut_off ? Result::NoDriver : Result::Ok; }
};

class Model {
 public:
  using State = ModelClient::State;

  explicit Model(std::uint32_t seed) : random_(seed) {}
  ~Model() { driver_.shut_down(); }
  Model(const Model&) = delete;
  Model& operator=(const Model&) = delete;

  void step() {
    ModelClient& client = clients_[pick(3)];
    const std::uint32_t choice = pick(100);
    if (client.state == State::Closed) {
      choice < 50 ? open(client) : call_closed(client);
    } else if (choice < 25) {
      send_short(client);
    } else if (choice < 55) {
      send_buffer(client, choice < 40 && client.is_stream);
    } else if (choice < 73) {
      clock_.advance(std::chrono::microseconds{pick(8000)});
    } else if (choice < 80) {
      busy_until_ = clock_.now() + std::chrono::milliseconds{pick(pick(10) == 0 ? 300 : 10)};
    } else if (choice < 92) {
      choice < 84 ? pause(client) : restart(client);
    } else if (choice < 96) {
      halt(client, choice < 94 ? &Driver::stop : &Driver::reset);
    } else if (choice < 98) {
      close(client);
    } else {
      pick(8) == 0 ? fail() : drain();
    }
  }

  void finish() {
    for (ModelClient& client : clients_) {
      if (client.state == State::Closed) continue;
      halt(client, &Driver::reset);
      close(client);
    }
    CHECK(clock_.alarm_count() == 0);
    CHECK(messages_seen_ > 0);
  }

 private:
  struct Sink final : OutputSink {
    explicit Sink(Model& owner) : model(owner) {}
    [[nodiscard]] DeviceInfo describe() const override { return {}; }
    OpenStatus open(SinkHost& sink_host) override {
      host = &sink_host;
      return {};
    }
    void close() override { host = nullptr; }
    SinkStatus send(Message message, const Timing& timing) override {
      expect(host != nullptr && !model.gone_, "output to a device that is closed or gone");
      if (timing.now < model.busy_until_) return SinkStatus::busy_until(model.busy_until_);
      model.on_output(message.bytes(), timing);
      return SinkStatus::taken();
    }
    Model& model;
    SinkHost* host = nullptr;
  };

  std::uint32_t pick(std::uint32_t below) { return static_cast<std::uint32_t>(random_() % below); }

  std::uint32_t random_note(const ModelClient& client, bool for_stream) {
    const auto channel = static_cast<std::uint32_t>(&client - clients_.data());
    return (pick(3) == 0 ? 0x80U : 0x90U) | channel | (pick(6) + (for_stream ? 64 : 0)) << 8U |
           (1 + pick(127)) << 16U;
  }

  void set_state(ModelClient& client, State state) {
    if (client.state == State::Playing) client.played += clock_.now() - client.played_until;
    client.played_until = clock_.now();
    client.state = state;
  }

  void abandon(ModelClient& client) {
    for (Route* const route : {&client.immediate, &client.stream}) {
      route->messages.clear();
      route->delivered = route->accepted;
    }
    client.state = client.is_stream ? State::Stopped : State::Playing;
    client.queued_time = client.played = {};
  }

  void on_output(std::span<const std::uint8_t> bytes, const Timing& timing) {
    const std::size_t channel = bytes[0] % 16U;
    const bool is_on = bytes[0] / 16 == 9;
    if (channel >= clients_.size() || bytes[0] / 16 == 0xB) return;
    ModelClient& client = clients_[channel];
    int& count = client.sounding[bytes[1]];
    count = std::clamp(count + (is_on ? 1 : -1), 0, 8);
    if (timing.urgent) return expect(!is_on, "a note-on among the silence");

    ++messages_seen_;
    const bool from_stream = bytes[1] >= 64;
    Route& route = from_stream ? client.stream : client.immediate;
    if (route.messages.empty()) return expect(false, "output that nobody is owed");
    const auto word = static_cast<std::uint32_t>(bytes[0] | bytes[1] << 8 | bytes[2] << 16);
    expect(word == route.messages.front().message, "output lost or out of order");
    if (from_stream) {
      expect(client.state == State::Playing, "a stream played while not playing");
      set_state(client, client.state);
      expect(client.played >= route.messages.front().not_before, "a stream event came early");
    }
    route.messages.pop_front();
    ++route.delivered;
    client.must_be_silent = false;
  }

  void on_notification(ModelClient& client, const Notification& notification) {
    expect(client.state != State::Closed, "a notification after CLOSE");
    if (notification.kind != Notification::Kind::Done) return;
    Route& route =
        notification.header->has(HeaderFlag::IsStream) ? client.stream : client.immediate;
    if (route.buffers.empty() || &route.buffers.front().header != notification.header) {
      return expect(false, "a buffer came back twice or out of order");
    }
    expect(notification.header->has(HeaderFlag::Done), "MOM_DONE without DONE");
    expect(route.delivered >= route.buffers.front().last_message, "a buffer came back unplayed");
    route.buffers.pop_front();
  }

  void open(ModelClient& client) {
    client.sounding = {};
    client.is_stream = pick(2) == 0;
    abandon(client);
    gone_ = client.cut_off = false;
    const auto callback = [this, &client](const Notification& each) {
      on_notification(client, each);
    };
    expect(driver_.open(0, {client.is_stream, callback}, client.handle) == Result::Ok, "OPEN");
  }

  void call_closed(const ModelClient& client) {
    expect(driver_.send_short(client.handle, note_c) == Result::InvalidHandle &&
               driver_.restart(client.handle) == Result::InvalidHandle,
           "a call after CLOSE");
  }

  void send_short(ModelClient& client) {
    const std::uint32_t message = random_note(client, false);
    if (!client.cut_off) client.immediate.messages.push_back({message, {}});
    if (!client.cut_off) ++client.immediate.accepted;
    expect(driver_.send_short(client.handle, message) == client.output_result(), "DATA");
  }

  void send_buffer(ModelClient& client, bool as_stream) {
    Route& route = as_stream ? client.stream : client.immediate;
    ModelBuffer& buffer = route.buffers.emplace_back();
    for (std::uint32_t left = pick(4); left > 0; --left) {
      const std::uint32_t message = random_note(client, as_stream);
      const std::uint32_t delta = as_stream ? pick(3) : 0;
      client.queued_time += Duration{500ms} / 24 * delta;
      if (!client.cut_off) route.messages.push_back({message, client.queued_time});
      if (!client.cut_off) ++route.accepted;
      const std::array words{delta, 0U, message | (pick(4) == 0 ? 0x4000'0000U : 0)};
      for (std::size_t i = as_stream ? 0 : 8; i < (as_stream ? 12U : 11U); ++i) {
        buffer.bytes.push_back(static_cast<std::uint8_t>(words[i / 4] >> (i % 4 * 8)));
      }
    }
    buffer.last_message = route.accepted;
    buffer.header = BufferHeader::over(buffer.bytes);
    expect(driver_.prepare(client.handle, buffer.header) == Result::Ok, "PREPARE");
    const auto send = as_stream ? &Driver::send_stream : &Driver::send_long;
    expect((driver_.*send)(client.handle, buffer.header) == client.output_result(),
           "LONGDATA or STRMDATA");
    if (!client.cut_off) return;
    route.buffers.pop_back();
    client.queued_time = {};
  }

  void pause(ModelClient& client) {
    if (client.state == State::Playing) {
      set_state(client, State::Paused);
      client.must_be_silent = true;
    }
    expect(driver_.pause(client.handle) == Result::Ok, "PAUSE");
  }

  void restart(ModelClient& client) {
    set_state(client, State::Playing);
    expect(driver_.restart(client.handle) == Result::Ok, "RESTART");
  }

  void halt(ModelClient& client, Result (Driver::*how)(Handle) noexcept) {
    abandon(client);
    client.must_be_silent = true;
    expect((driver_.*how)(client.handle) == Result::Ok, "STOP or RESET");
    expect(client.immediate.buffers.empty() && client.stream.buffers.empty(),
           "a buffer outlived STOP");
  }

  void close(ModelClient& client) {
    clock_.advance();
    if (!client.immediate.buffers.empty()) {
      return expect(driver_.close(client.handle) == Result::StillPlaying,
                    "CLOSE with a long buffer");
    }
    if (client.is_stream) abandon(client);
    expect(driver_.close(client.handle) == Result::Ok, "CLOSE");
    expect(client.immediate.messages.empty() && client.stream.buffers.empty(),
           "CLOSE left something");
    client.state = State::Closed;
    client.must_be_silent = client.is_stream;
    check_silence(client);
  }

  void fail() {
    if (gone_) return;
    gone_ = true;
    sink_->host->fail("the model's choice");
    for (ModelClient& client : clients_) {
      if (client.state != State::Closed) abandon(client);
      client.cut_off = true;
    }
    clock_.advance();
    for (ModelClient& client : clients_) {
      expect(client.immediate.buffers.empty() && client.stream.buffers.empty(),
             "a failure kept a buffer");
      // The device has forgotten its notes, though the driver may still end them.
      client.sounding = {};
    }
  }

  void drain() {
    clock_.advance(1min);
    for (ModelClient& client : clients_) {
      const bool is_held = client.state == State::Paused && !client.is_stream;
      expect(is_held || (client.immediate.messages.empty() && client.immediate.buffers.empty()),
             "immediate output is stuck");
      expect(client.state != State::Playing || client.stream.buffers.empty(), "a stream is stuck");
      check_silence(client);
    }
  }

  static void check_silence(const ModelClient& client) {
    expect(!client.must_be_silent || client.sounding == decltype(client.sounding){},
           "a stuck note");
  }

  std::mt19937 random_;
  std::array<ModelClient, 3> clients_;
  TimePoint busy_until_{};
  bool gone_ = false;
  std::uint64_t messages_seen_ = 0;
  ManualClock clock_;
  std::shared_ptr<Sink> sink_ = std::make_shared<Sink>(*this);
  Driver driver_{{{.sink = sink_, .reset = PortReset::Tracked}}, {}, clock_};
};

}  // namespace

TEST_CASE("HDR-4 random calls agree with an independent model") {
  const char* const setting = std::getenv("MIDIDRV_MODEL_CALLS");
  const std::uint64_t calls = setting != nullptr ? std::stoull(setting) : 50'000;
  constexpr std::uint64_t calls_per_seed = 5000;
  for (std::uint32_t seed = 0; seed < calls / calls_per_seed; ++seed) {
    CAPTURE(seed);
    Model model(seed);
    for (std::uint64_t call = 0; call < calls_per_seed; ++call) model.step();
    model.finish();
  }
}

}  // namespace mididrv::test
