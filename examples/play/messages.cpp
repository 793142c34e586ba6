#include "messages.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <cstdio>

namespace play {
namespace {

std::string without_controls(std::string text) {
  std::ranges::replace_if(
      text, [](char c) { return static_cast<unsigned char>(c) < ' '; }, '?');
  return text;
}

}  // namespace

void complain(std::string_view text) {
  std::fputs(fmt::format("mididrv-play: {}\n", without_controls(std::string{text})).c_str(),
             stderr);
}

std::string shown(const std::filesystem::path& path) {
  const std::u8string text = path.u8string();
  return without_controls({text.begin(), text.end()});
}

std::string minutes_and_seconds(Seconds time) {
  const double seconds = std::floor(time.count());
  return fmt::format("{:.0f}:{:02.0f}", std::floor(seconds / 60), std::fmod(seconds, 60));
}

}  // namespace play
