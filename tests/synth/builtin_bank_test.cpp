#include <cmath>

#include "synth_rig.hpp"

namespace mididrv::test {
namespace {

std::string program_and_note(int program, int key) {
  return Message{
      Bytes{0xC0, static_cast<std::uint8_t>(program), 0x90, static_cast<std::uint8_t>(key), 100}}
      .to_hex();
}

}  // namespace

TEST_CASE("every program sounds, and every pitched one is in tune across the keyboard") {
  SynthRig synth;
  for (int program = 0; program < 128; ++program) {
    CAPTURE(program);
    for (const int key : {43, 69, 88}) {
      const Audio audio = synth.play_alone(program_and_note(program, key), 0.68);
      CHECK(peak(audio.left) > 0.015);
      CHECK(peak(audio.left) < 0.5);
      if (program >= 115) continue;
      const double hertz = hertz_of_key(key);
      CHECK_NEAR(cents_between(strongest_hertz(audio.left, hertz * 0.55, hertz * 1.4), hertz), 0,
                 5);
    }
  }
}

TEST_CASE("families behave as their instruments do") {
  SynthRig synth;
  const auto middle_c = [&](int program) {
    return synth.play_alone(program_and_note(program, 60), 2);
  };
  const auto fall = [](const Audio& audio) {
    return level(audio.during(0, 0.3)) - level(audio.during(1.7, 2));
  };
  for (const int struck : {0, 4, 12, 24, 32, 45, 105}) CHECK(fall(middle_c(struck)) > 10);
  for (const int held : {16, 19, 40, 48, 52, 56, 65, 73, 80}) CHECK(fall(middle_c(held)) < 4);

  const Audio pad = middle_c(89);
  CHECK(level(pad.during(0, 0.05)) < level(pad.during(0.5, 0.8)) - 12);
  CHECK(brightness(middle_c(56).left) > 2 * brightness(middle_c(73).left));
  const Audio clarinet = middle_c(71);
  CHECK(band_level(clarinet.left, 500, 550) < band_level(clarinet.left, 760, 810) - 15);
}

TEST_CASE("the drum kit has every General MIDI key, and its drums ring past their note-off") {
  SynthRig synth;
  const auto drum = [&](std::uint8_t key) {
    return synth.play_alone(Message{Bytes{0x99, key, 100, 0x89, key, 0}}.to_hex(), 0.5);
  };
  for (std::uint8_t key = 35; key <= 81; ++key) CHECK(peak(drum(key).left) > 0.01);
  CHECK(strongest_hertz(drum(36).left) < 80);
  CHECK(brightness(drum(42).during(0, 0.05)) > 7000);
  CHECK(level(drum(49).during(0.3, 0.5)) > -55);

  SUBCASE("and the closed hi-hat chokes the open one") {
    CHECK(peak(drum(46).during(0.2, 0.3)) > 0);
    synth.play_alone("99 2E 64", 0.05);
    CHECK(peak(synth.play("99 2A 64", 0.3).during(0.15, 0.3)) == 0);
  }
}

TEST_CASE("RESET-2 the next song is audible, in tune and not sustained") {
  SynthRig synth;
  synth.play("C0 4F B0 0B 00 E0 00 00 B0 40 7F 90 3C 64", 0.1);
  synth.client.reset();
  CHECK(peak(synth.play("", 0.02).left) == 0);
  const Audio next = synth.play("90 40 64", 0.5);
  CHECK_NEAR(cents_between(strongest_hertz(next.left), hertz_of_key(64)), 0, 1);
  CHECK(level(next.left) > -35);
  CHECK(peak(synth.play("80 40 00", 0.5).during(0.3, 0.5)) == 0);
}

TEST_CASE("PAUSE-2 nothing sounds through a pause, and program, volume and bend outlast it") {
  SynthRig synth(synth::make_wavetable_engine({.bank = SynthRig::shared_builtin_bank()}));
  const Audio before = synth.play("C0 4F B0 07 50 E0 00 60 90 3C 64 B0 42 7F 80 3C 00", 0.5);
  synth.client.pause();
  CHECK(peak(synth.play("", 0.5).during(0.005, 1)) == 0);
  synth.client.restart();
  const Audio after = synth.play("90 3C 64", 0.5);
  CHECK_NEAR(level(after.left), level(before.left), 0.01);
  CHECK_NEAR(cents_between(strongest_hertz(after.left), hertz_of_key(61)), 0, 1);
}

TEST_CASE("a note ends although its program has changed") {
  SynthRig synth;
  synth.play("C0 30 90 3C 64", 0.3);
  CHECK(peak(synth.play("C0 00 80 3C 00", 2).during(1.5, 2)) == 0);
}

TEST_CASE("a GS drum part plays a kit until the next GS reset") {
  SynthRig synth;
  const std::string gs_reset = "F0 41 10 42 12 40 00 7F 00 41 F7 ";
  const Audio cymbal =
      synth.play(gs_reset + "F0 41 10 42 12 40 11 15 02 18 F7 C0 30 90 39 64", 0.3);
  CHECK(brightness(cymbal.left) > 4000);
  const Audio strings = synth.play_alone(gs_reset + "C0 30 90 39 64", 0.5);
  CHECK_NEAR(strongest_hertz(strings.left), 220, 1);
}

}  // namespace mididrv::test
