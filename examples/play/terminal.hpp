#pragma once

#include <chrono>
#include <memory>
#include <optional>
#include <string_view>

namespace play {

/// While it lives, keys arrive without Enter, and Ctrl-C asks the program to end instead of
/// killing it. Without a terminal, there are no keys and no status line.
class Terminal {
 public:
  Terminal();
  ~Terminal();
  Terminal(const Terminal&) = delete;
  Terminal& operator=(const Terminal&) = delete;

  [[nodiscard]] bool has_keys() const noexcept { return keyboard_ != nullptr; }
  /// Waits up to `time` for a key.
  [[nodiscard]] std::optional<char> wait_for_key(std::chrono::milliseconds time);
  /// The signal that has asked the program to end, or 0.
  [[nodiscard]] static int end_signal() noexcept;

  /// Rewrites the bottom line.
  void show_status(std::string_view text);

 private:
  class Keyboard;

  std::unique_ptr<Keyboard> keyboard_;
  bool has_screen_ = false;
  bool shows_status_ = false;
};

}  // namespace play
