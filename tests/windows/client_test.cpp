// The driver as an ordinary program sees it, through winmm.dll.

#include "support/basics.hpp"
#include "winmm.hpp"

namespace mididrv::test {

TEST_CASE("an ordinary program finds the synth, and what it supports") {
  MIDIOUTCAPSA caps{};
  REQUIRE(midiOutGetDevCapsA(0, &caps, sizeof caps) == 0);
  CHECK(std::string{caps.szPname} == "mididrv Synth");
  CHECK(+caps.wTechnology == MOD_SWSYNTH);
  CHECK(+caps.wVoices == 64);
  CHECK(+caps.dwSupport ==
        (MIDICAPS_VOLUME | MIDICAPS_LRVOLUME | MIDICAPS_CACHE | MIDICAPS_STREAM));
}

TEST_CASE("LONG-4 an ordinary program can unprepare a SysEx straight after sending it") {
  HMIDIOUT out = nullptr;
  LongBuffer sysex(hex(gm_on));
  REQUIRE(midiOutOpen(&out, 0, 0, 0, CALLBACK_NULL) == 0);
  CHECK(midiOutPrepareHeader(out, &sysex.header, sizeof sysex.header) == 0);
  CHECK(midiOutLongMsg(out, &sysex.header, sizeof sysex.header) == 0);
  CHECK(midiOutUnprepareHeader(out, &sysex.header, sizeof sysex.header) == 0);
  CHECK(sysex.is_done());

  DWORD volume = 0;
  CHECK(midiOutSetVolume(out, 0x1234'5678) == 0);
  CHECK(midiOutGetVolume(out, &volume) == 0);
  CHECK(volume == 0x1234'5678);
  CHECK(midiOutClose(out) == 0);
}

}  // namespace mididrv::test
