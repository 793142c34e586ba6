#pragma once

#include <filesystem>
#include <string>
#include <string_view>

#include "song_reader.hpp"

namespace play {

/// Prints one line on standard error, after the program's name. Any thread.
void complain(std::string_view text);

/// A path for a message: UTF-8, with nothing in it that a terminal would act on.
[[nodiscard]] std::string shown(const std::filesystem::path& path);

/// A time such as "3:07".
[[nodiscard]] std::string minutes_and_seconds(Seconds time);

}  // namespace play
