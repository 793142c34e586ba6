#include "terminal.hpp"

#include <fmt/format.h>

#include <atomic>
#include <csignal>
#include <cstdio>
#include <thread>

#ifdef _WIN32
#include <conio.h>
#include <io.h>
#else
#include <poll.h>
#include <termios.h>
#include <unistd.h>
#endif

namespace play {
namespace {

std::atomic<int> received_signal = 0;

extern "C" void remember_signal(int number) {
  received_signal = number;
}

}  // namespace

#ifdef _WIN32

class Terminal::Keyboard {
 public:
  static bool is_present() { return _isatty(0) != 0; }
  static bool has_screen() { return _isatty(1) != 0; }
  static void sleep(std::chrono::milliseconds time) { std::this_thread::sleep_for(time); }

  static std::optional<char> wait(std::chrono::milliseconds time) {
    if (_kbhit() != 0) return static_cast<char>(_getch());
    std::this_thread::sleep_for(time);
    return std::nullopt;
  }
};

#else

class Terminal::Keyboard {
 public:
  // A background job that touches the terminal is stopped.
  static bool is_present() { return tcgetpgrp(STDIN_FILENO) == getpgrp(); }
  static bool has_screen() { return isatty(STDOUT_FILENO) != 0; }
  /// Unlike sleep_for(), this ends at a signal.
  static void sleep(std::chrono::milliseconds time) {
    poll(nullptr, 0, static_cast<int>(time.count()));
  }

  Keyboard() {
    tcgetattr(STDIN_FILENO, &saved_);
    termios direct = saved_;
    direct.c_lflag &= ~static_cast<tcflag_t>(ICANON | ECHO);
    tcsetattr(STDIN_FILENO, TCSANOW, &direct);
  }
  ~Keyboard() { tcsetattr(STDIN_FILENO, TCSANOW, &saved_); }
  Keyboard(const Keyboard&) = delete;
  Keyboard& operator=(const Keyboard&) = delete;

  static std::optional<char> wait(std::chrono::milliseconds time) {
    pollfd input{STDIN_FILENO, POLLIN, 0};
    if (poll(&input, 1, static_cast<int>(time.count())) <= 0) return std::nullopt;
    char key = 0;
    return read(STDIN_FILENO, &key, 1) == 1 ? key : 'q';
  }

 private:
  termios saved_{};
};

#endif

Terminal::Terminal() : has_screen_(Keyboard::has_screen()) {
  std::signal(SIGINT, &remember_signal);
  std::signal(SIGTERM, &remember_signal);
#ifndef _WIN32
  for (const int number : {SIGHUP, SIGQUIT, SIGPIPE}) std::signal(number, &remember_signal);
#endif
  if (Keyboard::is_present()) keyboard_ = std::make_unique<Keyboard>();
}

Terminal::~Terminal() {
  if (shows_status_) std::fputc('\n', stdout);
}

std::optional<char> Terminal::wait_for_key(std::chrono::milliseconds time) {
  if (keyboard_) return Keyboard::wait(time);
  Keyboard::sleep(time);
  return std::nullopt;
}

int Terminal::end_signal() noexcept {
  return received_signal;
}

void Terminal::show_status(std::string_view text) {
  if (!has_screen_) return;
  shows_status_ = true;
  std::fputs(fmt::format("\r{:<70}", text).c_str(), stdout);
  std::fflush(stdout);
}

}  // namespace play
