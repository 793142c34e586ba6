// What calls cost.

#include <array>
#include <mutex>
#include <thread>

#include "bench.hpp"
#include "mididrv/stream_builder.hpp"
#include "mididrv/winmm/adapter.hpp"

namespace mididrv::bench {
namespace {

void bare_lock_clock_and_call(benchmark::State& state) {
  // The C library skips a mutex's atomic steps until the process has had a second thread.
  std::thread([] {}).join();
  NullSink null;
  OutputSink* sink = &null;
  std::mutex mutex;
  const ShortMessage message = ShortMessage::note_on(0, 60, 100);
  for ([[maybe_unused]] const auto iteration : state) {
    benchmark::DoNotOptimize(sink);
    const std::lock_guard lock(mutex);
    const TimePoint now = std::chrono::steady_clock::now();
    benchmark::DoNotOptimize(sink->send(message.view(), {now, now}));
  }
}
BENCHMARK(bare_lock_clock_and_call)->Repetitions(5);

void data_through_the_adapter(benchmark::State& state) {
  Driver driver({{std::make_shared<NullSink>()}});
  const winmm::Adapter adapter(&driver, {});
  Handle handle;
  require(driver.open(0, {}, handle));
  std::uintptr_t message = 0x64'3C90;
  for ([[maybe_unused]] const auto iteration : state) {
    require(Result{adapter.mod_message({0, winmm::Modm::Data, handle.instance, message ^= 0x10})});
  }
}
BENCHMARK(data_through_the_adapter)->Repetitions(5);

void queue_and_stop(benchmark::State& state) {
  StreamBuilder events;
  std::vector<BufferHeader> headers(static_cast<std::size_t>(state.range(0)),
                                    events.rest(1).header());
  std::array<std::chrono::duration<double, std::nano>, 2> spent{};
  for ([[maybe_unused]] const auto iteration : state) {
    Driver driver({{std::make_shared<NullSink>()}});
    Handle handle;
    require(driver.open(0, {.stream = true, .callback = [](const Notification&) {}}, handle));
    for (BufferHeader& header : headers) require(driver.prepare(handle, header));

    const TimePoint start = real_clock().now();
    for (BufferHeader& header : headers) require(driver.send_stream(handle, header));
    const TimePoint queued = real_clock().now();
    require(driver.stop(handle));
    spent = {spent[0] + (queued - start), spent[1] + (real_clock().now() - queued)};
  }
  const auto buffers = static_cast<double>(state.iterations() * state.range(0));
  state.counters["queue_ns"] = spent[0].count() / buffers;
  state.counters["stop_ns"] = spent[1].count() / buffers;
}
BENCHMARK(queue_and_stop)->Arg(10'000)->Arg(100'000);

}  // namespace
}  // namespace mididrv::bench
