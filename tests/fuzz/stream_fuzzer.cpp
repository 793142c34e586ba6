// Stream buffers, among every call that moves a stream.

#include <deque>
#include <tuple>

#include "fuzz.hpp"

using namespace mididrv;
using namespace mididrv::fuzz;

int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  std::deque<BufferHeader> headers;
  std::size_t returned = 0;
  const auto callback = [&](const Notification& notification) {
    if (notification.kind == Notification::Kind::Done)
      require(notification.header == &headers[returned++]);
  };
  StrictPort port;
  Driver& driver = port.driver;
  Handle handle;
  require(driver.open(0, {true, callback}, handle) == Result::Ok);

  for (Input input{data, size}; !input.empty();) {
    const std::uint8_t choice = take_byte(input);
    std::uint32_t value = 0;
    for (const std::uint8_t byte : take(input, 3)) value = value << 8U | byte;
    Position position;
    switch (choice % 12) {
      case 0: std::ignore = driver.pause(handle); break;
      case 1: std::ignore = driver.stop(handle); break;
      case 2: std::ignore = driver.restart(handle); break;
      case 3: std::ignore = driver.set_tempo(handle, {value}); break;
      case 4: std::ignore = driver.set_division(handle, {static_cast<std::uint16_t>(value)}); break;
      case 5: std::ignore = driver.get_position(handle, TimeFormat{value % 64}, position); break;
      case 6: port.clock.advance(Duration{value} * (std::int64_t{1} << (choice / 12))); break;
      default:
        headers.push_back(BufferHeader::over(take(input, std::size_t{4} * (value % 64))));
        require(driver.prepare(handle, headers.back()) == Result::Ok);
        if (driver.send_stream(handle, headers.back()) != Result::Ok) headers.pop_back();
    }
  }
  require(driver.close(handle) == Result::Ok && returned == headers.size());
  return 0;
}
