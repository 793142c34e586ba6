#include "windows_clock.hpp"

#include <windows.h>

#include <mmsystem.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <mutex>
#include <system_error>
#include <utility>

#include "mididrv/internal/spin_margin.hpp"

namespace mididrv::winmm::detail {
namespace {

using OwnedHandle = std::unique_ptr<void, decltype(&CloseHandle)>;

OwnedHandle own(HANDLE handle) {
  if (handle != nullptr) return {handle, &CloseHandle};
  throw std::system_error(static_cast<int>(GetLastError()), std::system_category());
}

/// A waitable timer, of high resolution on Windows 10 1803 and later.
class Timer {
 public:
  Timer() noexcept {
    constexpr DWORD high_resolution = 2;
    handle_.reset(CreateWaitableTimerExW(nullptr, nullptr, high_resolution, TIMER_ALL_ACCESS));
    is_fine_ = handle_ != nullptr;
    if (!is_fine_) handle_.reset(CreateWaitableTimerW(nullptr, FALSE, nullptr));
  }

  [[nodiscard]] bool is_fine() const noexcept { return is_fine_; }

  /// Returns false if `interruption`, which may be null, ended the wait.
  bool wait(Duration time, HANDLE interruption) noexcept {
    LARGE_INTEGER due{};
    due.QuadPart = -(time.count() + 99) / 100;
    if (!handle_ || SetWaitableTimer(handle_.get(), &due, 0, nullptr, nullptr, FALSE) == 0) {
      Sleep(1);
      return false;
    }
    const std::array handles{handle_.get(), interruption};
    const DWORD count = interruption != nullptr ? 2 : 1;
    return WaitForMultipleObjects(count, handles.data(), FALSE, INFINITE) == WAIT_OBJECT_0;
  }

 private:
  OwnedHandle handle_{nullptr, &CloseHandle};
  bool is_fine_ = false;
};

/// A lock and a condition, both of which stay out of the kernel until someone has to wait.
class Monitor {
 public:
  void lock() noexcept { AcquireSRWLockExclusive(&lock_); }
  void unlock() noexcept { ReleaseSRWLockExclusive(&lock_); }
  void wait() noexcept { SleepConditionVariableSRW(&condition_, &lock_, INFINITE, 0); }
  void notify() noexcept { WakeAllConditionVariable(&condition_); }

 private:
  SRWLOCK lock_ = SRWLOCK_INIT;
  CONDITION_VARIABLE condition_ = CONDITION_VARIABLE_INIT;
};

/// An alarm's thread. It may outlive the alarm and the driver, so it holds all that it uses.
class AlarmLoop {
 public:
  AlarmLoop(WindowsClock clock, std::function<void()> task, Punctuality punctuality)
      : clock_(std::move(clock)),
        task_(std::move(task)),
        precise_(punctuality == Punctuality::Precise) {}

  void set(TimePoint when) noexcept {
    std::unique_lock lock(monitor_);
    when_ = when;
    const bool interrupt = std::exchange(in_timer_, false);
    lock.unlock();
    interrupt ? void(SetEvent(changed_.get())) : monitor_.notify();
  }

  /// Returns once the task is not running and never will again.
  void end() noexcept {
    {
      const std::lock_guard lock(monitor_);
      ending_ = true;
      while (in_task_) monitor_.wait();
    }
    task_ = nullptr;
    set(never);
  }

  void run() noexcept {
    if (precise_) SetThreadPriority(GetCurrentThread(), THREAD_PRIORITY_TIME_CRITICAL);
    std::unique_lock lock(monitor_);
    while (!ending_) {
      const TimePoint when = when_;
      raise_timer_rate(when != never && precise_ && !timer_.is_fine());
      if (when == never) {
        monitor_.wait();
      } else if (clock_.now() < when) {
        wait_until(lock, when);
      } else {
        when_ = never;
        in_task_ = true;
        lock.unlock();
        task_();
        lock.lock();
        in_task_ = false;
        if (ending_) monitor_.notify();
      }
    }
    raise_timer_rate(false);
  }

 private:
  void wait_until(std::unique_lock<Monitor>& lock, TimePoint when) noexcept {
    const TimePoint start = clock_.now();
    const TimePoint wake = precise_ ? when - margin_.at(start) : when;
    in_timer_ = wake > start;
    lock.unlock();
    if (wake <= start || timer_.wait(wake - start, changed_.get())) {
      const TimePoint awake = clock_.now();
      if (wake > start) margin_.overslept(awake - wake);
      TimePoint now = awake;
      while (now < when && when_.load() == when) now = clock_.now();
      margin_.spun(now - awake);
    }
    lock.lock();
    in_timer_ = false;
  }

  /// A faster system timer costs the whole machine power, so it lasts only while something is due.
  void raise_timer_rate(bool raise) noexcept {
    if (raise != std::exchange(rate_is_raised_, raise))
      raise ? timeBeginPeriod(1) : timeEndPeriod(1);
  }

  WindowsClock clock_;
  std::function<void()> task_;
  bool precise_;
  Timer timer_;
  OwnedHandle changed_ = own(CreateEventW(nullptr, FALSE, FALSE, nullptr));
  mididrv::detail::SpinMargin margin_;
  bool rate_is_raised_ = false;

  Monitor monitor_;
  std::atomic<TimePoint> when_ = never;
  bool in_timer_ = false;
  bool in_task_ = false;
  bool ending_ = false;
};

class WindowsAlarm final : public Alarm {
 public:
  explicit WindowsAlarm(std::shared_ptr<AlarmLoop> loop) : loop_(std::move(loop)) {
    auto start = std::make_unique<Start>(Start{loop_});
    // The thread keeps this DLL loaded for as long as it runs.
    GetModuleHandleExW(GET_MODULE_HANDLE_EX_FLAG_FROM_ADDRESS, &address_in_module, &start->module);
    HANDLE thread = CreateThread(nullptr, 0, &run_thread, start.get(), 0, nullptr);
    if (thread == nullptr) FreeLibrary(start->module);
    thread_ = own(thread);
    [[maybe_unused]] const Start* const owned_by_the_thread = start.release();
  }

  ~WindowsAlarm() override {
    loop_->end();
    // A thread cannot end while the caller holds the loader lock. It will do so later.
    WaitForSingleObject(thread_.get(), 50);
  }

  void set(TimePoint when) noexcept override { loop_->set(when); }

 private:
  struct Start {
    std::shared_ptr<AlarmLoop> loop;
    HMODULE module = nullptr;
  };

  static DWORD WINAPI run_thread(void* argument) {
    std::unique_ptr<Start> start{static_cast<Start*>(argument)};
    HMODULE module = start->module;
    start->loop->run();
    start.reset();
    FreeLibraryAndExitThread(module, 0);
  }

  static constexpr wchar_t address_in_module = 0;

  std::shared_ptr<AlarmLoop> loop_;
  OwnedHandle thread_{nullptr, &CloseHandle};
};

}  // namespace

WindowsClock::WindowsClock() noexcept {
  LARGE_INTEGER frequency{};
  QueryPerformanceFrequency(&frequency);
  counts_per_second_ = frequency.QuadPart;
}

TimePoint WindowsClock::now() const noexcept {
  LARGE_INTEGER counter{};
  QueryPerformanceCounter(&counter);
  constexpr std::int64_t second = 1'000'000'000;
  return TimePoint{Duration{counter.QuadPart / counts_per_second_ * second +
                            counter.QuadPart % counts_per_second_ * second / counts_per_second_}};
}

void WindowsClock::sleep_until(TimePoint when) noexcept {
  Timer timer;
  for (TimePoint time = now(); time < when; time = now()) timer.wait(when - time, nullptr);
}

std::unique_ptr<Alarm> WindowsClock::make_alarm(std::function<void()> task,
                                                Punctuality punctuality) {
  return std::make_unique<WindowsAlarm>(
      std::make_shared<AlarmLoop>(*this, std::move(task), punctuality));
}

}  // namespace mididrv::winmm::detail
