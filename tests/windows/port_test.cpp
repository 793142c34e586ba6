// The rig's settings give device 1 the port "Rig Port", and device 2 a name that only the driver's
// own devices have.

#include "support/basics.hpp"
#include "winmm.hpp"

namespace mididrv::test {
namespace {

std::string received_by_the_port() {
  return export_of<const char* (*)()>(GetModuleHandleW(L"winerig.drv"), "take_received")();
}

}  // namespace

TEST_CASE("a port device shares a one-client port, and passes everything on") {
  HMIDIOUT first = nullptr;
  HMIDIOUT second = nullptr;
  REQUIRE(midiOutGetNumDevs() == 4);
  REQUIRE(midiOutOpen(&first, 1, 0, 0, CALLBACK_NULL) == 0);
  REQUIRE(midiOutOpen(&second, 1, 0, 0, CALLBACK_NULL) == 0);
  CHECK(midiOutSetVolume(first, 0) == MMSYSERR_NOTSUPPORTED);

  LongBuffer sysex(hex("F0 7D F7 F0 7E 7F 09 01 F7"));
  midiOutShortMsg(first, 0x64'3C90);
  midiOutShortMsg(second, 0x05C1);
  midiOutShortMsg(first, 0x6440);
  midiOutPrepareHeader(first, &sysex.header, sizeof sysex.header);
  CHECK(midiOutLongMsg(first, &sysex.header, sizeof sysex.header) == 0);
  CHECK(midiOutUnprepareHeader(first, &sysex.header, sizeof sysex.header) == 0);
  CHECK(received_by_the_port() == "90 3C 64 C1 05 90 40 64 F0 7D F7 F0 7E 7F 09 01 F7");

  CHECK(midiOutReset(first) == 0);
  CHECK(midiOutClose(first) == 0);
  CHECK(midiOutClose(second) == 0);
  const std::string silence = received_by_the_port();
  CHECK(silence.starts_with("80 3C 40 80 40 40 B0 40 00"));
  CHECK(silence.size() + 1 == 2064 * 9);
}

TEST_CASE("SINK-2 a port that another program has gives ALLOCATED, and opens once it is free") {
  HMIDIOUT direct = nullptr;
  HMIDIOUT through_us = nullptr;
  REQUIRE(midiOutOpen(&direct, 3, 0, 0, CALLBACK_NULL) == 0);
  CHECK(midiOutOpen(&through_us, 1, 0, 0, CALLBACK_NULL) == MMSYSERR_ALLOCATED);
  midiOutClose(direct);
  CHECK(midiOutOpen(&through_us, 1, 0, 0, CALLBACK_NULL) == 0);
  midiOutClose(through_us);
}

TEST_CASE("the driver never opens itself") {
  HMIDIOUT out = nullptr;
  CHECK(midiOutOpen(&out, 2, 0, 0, CALLBACK_NULL) == MMSYSERR_NODRIVER);
}

}  // namespace mididrv::test
