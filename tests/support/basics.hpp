#pragma once

// What nearly every test file uses.

#include <doctest/doctest.h>

#include <chrono>
#include <cstdint>
#include <ostream>
#include <string>
#include <string_view>
#include <vector>

#include "mididrv/clock.hpp"
#include "mididrv/result.hpp"

namespace mididrv {

inline doctest::String toString(Result result) {  // NOLINT(readability-identifier-naming)
  return std::string{name_of(result)}.c_str();
}

namespace test {

using namespace std::chrono_literals;
using Bytes = std::vector<std::uint8_t>;

inline constexpr std::string_view gm_on = "F0 7E 7F 09 01 F7";

/// The bytes of text such as "90 3C 64".
[[nodiscard]] Bytes hex(std::string_view text);
/// The same bytes as MODM_DATA takes them.
[[nodiscard]] std::uint32_t packed(std::string_view text);
/// A SysEx of `size` bytes in all, which differs with `seed`.
[[nodiscard]] Bytes sysex_of(std::size_t size, std::size_t seed = 0);
/// The lines with ", " between them.
[[nodiscard]] std::string joined(const std::vector<std::string>& lines);
[[nodiscard]] bool contains(std::string_view text, std::string_view part);

}  // namespace test
}  // namespace mididrv
