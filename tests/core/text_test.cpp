#include "mididrv/internal/unicode.hpp"
#include "mididrv/message.hpp"
#include "support/basics.hpp"

namespace mididrv::test {

TEST_CASE("text survives the trip to UTF-16 and back") {
  const std::string text = "aé日🎹";
  CHECK((detail::to_utf16(text) == u"aé日🎹"));
  CHECK(detail::to_utf8(u"aé日🎹") == text);
  CHECK(detail::path_text(detail::path_from_text(text)) == text);
}

TEST_CASE("what is not valid text becomes a replacement character") {
  for (const char* const bytes :
       {"\xFF", "\xC0\x80", "\xED\xA0\x80", "\xE6\x97", "\xE6x", "\xF4\x90\x80\x80"}) {
    CHECK_FALSE(detail::is_utf8(bytes));
    CHECK(detail::to_utf16(bytes).front() == 0xFFFD);
  }
  CHECK(detail::to_utf8(std::u16string{0xD800, u'a', 0xDC00}) == "\uFFFDa\uFFFD");
}

TEST_CASE("case folding covers the alphabets that port names come in") {
  CHECK(detail::to_lower("MIDI Ö× ŁĄ ΣЯЁ") == "midi ö× łą σяё");
}

TEST_CASE("every result has its Windows name") {
  for (const int code : {0, 1, 2, 3, 4, 5, 6, 7, 8, 10, 11, 12, 64, 65, 67, 70}) {
    CHECK(name_of(static_cast<Result>(code)).starts_with(code < 64 ? "MMSYSERR_" : "MIDIERR_"));
  }
  CHECK(name_of(Result::HandleBusy) == "MMSYSERR_HANDLEBUSY");
  CHECK(name_of(Result{99}) == "unknown result");
}

TEST_CASE("a message knows which reset it is") {
  const auto reset_of = [](std::string_view text) { return Message{hex(text)}.system_reset(); };
  CHECK(reset_of(gm_on) == SystemReset::GeneralMidi);
  CHECK(reset_of("FF") == SystemReset::GeneralMidi);
  CHECK(reset_of("F0 7E 10 09 03 F7") == SystemReset::GeneralMidi2);
  CHECK(reset_of("F0 41 10 42 12 00 00 7F 00 01 F7") == SystemReset::Gs);
  CHECK(reset_of("F0 43 10 4C 00 00 7E 00 F7") == SystemReset::Xg);
  CHECK(reset_of("F0 41 10 42 12 F7") == SystemReset::NotAReset);
}

}  // namespace mididrv::test
