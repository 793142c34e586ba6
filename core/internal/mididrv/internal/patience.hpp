#pragma once

#include <exception>
#include <future>
#include <thread>
#include <utility>

#include "mididrv/clock.hpp"

namespace mididrv::detail {

/// Runs `task` on a thread of its own, for a call into a library that may never return. After
/// `patience` the thread is left behind, so the task must own all that it uses.
/// Returns whether the task has ended.
template <typename Task>
bool run_with_patience(Duration patience, Task task) noexcept {
  try {
    std::packaged_task<void()> packaged(std::move(task));
    const std::future<void> done = packaged.get_future();
    std::thread thread(std::move(packaged));
    const bool has_ended = done.wait_for(patience) == std::future_status::ready;
    has_ended ? thread.join() : thread.detach();
    return has_ended;
  } catch (const std::exception&) {
    return false;
  }
}

}  // namespace mididrv::detail
