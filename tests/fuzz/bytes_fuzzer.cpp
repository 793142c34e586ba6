// The byte parser: long buffers cut anywhere, among short messages.

#include <deque>

#include "fuzz.hpp"

using namespace mididrv;
using namespace mididrv::fuzz;

int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  std::deque<BufferHeader> headers;
  StrictPort port;
  Handle handle;
  require(port.driver.open(0, {}, handle) == Result::Ok);

  for (Input input{data, size}; !input.empty();) {
    const std::uint8_t choice = take_byte(input);
    Result result = Result::Ok;
    if (choice < 200) {
      BufferHeader& header = headers.emplace_back(BufferHeader::over(take(input, choice)));
      require(port.driver.prepare(handle, header) == Result::Ok);
      result = port.driver.send_long(handle, header);
      if (result != Result::Ok) headers.pop_back();
    } else if (choice < 240) {
      std::uint32_t packed = 0;
      for (const std::uint8_t byte : take(input, 4)) packed = packed << 8U | byte;
      result = port.driver.send_short(handle, packed);
    } else {
      choice == 255 ? require(port.driver.stop(handle) == Result::Ok) : port.clock.advance(1ms);
    }
    require(result == Result::Ok || result == Result::InvalidParameter);
  }
  port.clock.advance(1h);
  for (const BufferHeader& header : headers) require(header.has(HeaderFlag::Done));
  return 0;
}
