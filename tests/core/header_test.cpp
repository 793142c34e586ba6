#include <cstring>

#include "support/rig.hpp"

namespace mididrv::test {

TEST_CASE("HDR-2 accepting a buffer clears DONE, sets INQUEUE, and marks its kind") {
  Rig rig;
  TestClient& client = rig.open_stream();
  BufferHeader& header = client.prepared_raw({0, 0, 0x0064'3C90});
  header.flags = 0x103;
  REQUIRE(rig.driver.send_stream(client.handle, header) == Result::Ok);
  CHECK(header.flags == 0x10E);
  client.stop();
  CHECK(header.flags == 0x10B);

  rig.busy_for(1s);
  header.length = 11;
  REQUIRE(rig.driver.send_long(client.handle, header) == Result::Ok);
  CHECK(header.flags == 0x106);
}

TEST_CASE("HDR-3 DONE shows before MOM_DONE, and the header is not touched afterwards") {
  Rig rig;
  TestClient& client = rig.open();
  client.hook = [](const Notification& notification) {
    CHECK(notification.header->flags == 3);
    notification.header->flags = 0xAAAA'AAAA;
  };
  const BufferHeader& header = client.send_long(gm_on);
  client.hook = {};
  client.reset();
  client.close();
  CHECK(header.flags == 0xAAAA'AAAA);
}

TEST_CASE("HDR-4 buffers come back once and in order, and can be sent again unprepared anew") {
  Rig rig;
  TestClient& client = rig.open();
  rig.busy_for(1ms);
  BufferHeader& first = client.send_long("C0 01");
  client.send_long("");
  client.send_long("C0 02");
  rig.clock.advance(1s);
  CHECK(rig.driver.send_long(client.handle, first) == Result::Ok);
  client.reset();
  CHECK(client.heard() == "done 0, done 1, done 2, done 0");
}

TEST_CASE("HDR-5 the driver writes only the flags and the offset") {
  Rig rig;
  TestClient& client = rig.open_playing();
  BufferHeader& header = client.prepared_raw({1, 0, 0x4264'3C90});
  header.user = 11;
  header.next = 12;
  header.reserved = 13;
  header.reserved_words.fill(14);
  BufferHeader expected = header;
  expected.flags = 0xB;
  REQUIRE(rig.driver.send_stream(client.handle, header) == Result::Ok);
  rig.clock.advance(1ms);
  CHECK(std::memcmp(&header, &expected, sizeof header) == 0);
}

TEST_CASE("PREP-1 to PREP-4 PREPARE sets PREPARED, clears DONE and INQUEUE, and checks the size") {
  Rig rig;
  const Handle plain = rig.open().handle;
  const Handle stream = rig.open_stream().handle;
  const Bytes bytes(70'000);
  BufferHeader header = BufferHeader::over(bytes);

  SUBCASE("PREP-2 a prepared header is left alone") {
    header = {.flags = 0x7};
    CHECK(rig.driver.prepare(plain, header) == Result::Ok);
    CHECK(header.flags == 0x7);
  }
  SUBCASE("PREP-3 it needs data, and at most 64 KiB on a stream") {
    BufferHeader no_data;
    CHECK(rig.driver.prepare(plain, no_data) == Result::InvalidParameter);
    header.length = 65'537;
    CHECK(rig.driver.prepare(stream, header) == Result::InvalidParameter);
    CHECK(header.flags == 0);
    header.length = 65'536;
    CHECK(rig.driver.prepare(stream, header) == Result::Ok);
  }
  SUBCASE("PREP-4 other bits stay") {
    header.flags = 0xFFFF'FFFD;
    CHECK(rig.driver.prepare(plain, header) == Result::Ok);
    CHECK(header.flags == 0xFFFF'FFFA);
  }
}

TEST_CASE("PREP-5 UNPREPARE clears PREPARED alone, and refuses a queued header") {
  Rig rig;
  const Handle handle = rig.open().handle;
  const auto outcome = [&](std::uint32_t flags) {
    BufferHeader header{.flags = flags};
    const Result result = rig.driver.unprepare(handle, header);
    return std::pair{result, +header.flags};
  };
  CHECK(outcome(4) == std::pair{Result::Ok, 4U});
  CHECK(outcome(6) == std::pair{Result::StillPlaying, 6U});
  CHECK(outcome(0x10B) == std::pair{Result::Ok, 0x109U});
}

TEST_CASE("LONG-1 and STRM-1 a buffer must be prepared, have data, and be in no queue") {
  for (const auto send : {&Driver::send_long, &Driver::send_stream}) {
    Rig rig;
    TestClient& client = rig.open_stream();
    const Handle other = rig.open_stream().handle;
    BufferHeader header;
    CHECK((rig.driver.*send)(client.handle, header) == Result::Unprepared);
    header.flags = 6;
    CHECK((rig.driver.*send)(client.handle, header) == Result::InvalidParameter);
    header = BufferHeader::over({});
    header.flags = 6;
    CHECK((rig.driver.*send)(client.handle, header) == Result::StillPlaying);

    BufferHeader& queued = client.queue(StreamBuilder{}.rest(1));
    queued.flags = 2;
    CHECK((rig.driver.*send)(client.handle, queued) == Result::StillPlaying);
    CHECK((rig.driver.*send)(other, queued) == Result::StillPlaying);
  }
}

}  // namespace mididrv::test
