#pragma once

#include <cstddef>
#include <limits>

namespace mididrv::test {

/// Counts the process's calls of operator new while it lives, and can make one of them fail.
class AllocationWatch {
 public:
  /// Allocation number `failing`, counted from 0, throws std::bad_alloc.
  explicit AllocationWatch(std::size_t failing = std::numeric_limits<std::size_t>::max());
  ~AllocationWatch();
  AllocationWatch(const AllocationWatch&) = delete;
  AllocationWatch& operator=(const AllocationWatch&) = delete;

  [[nodiscard]] static std::size_t count() noexcept;
};

/// How many allocations `action` makes.
template <typename Action>
[[nodiscard]] std::size_t allocations_in(const Action& action) {
  const AllocationWatch watch;
  action();
  return AllocationWatch::count();
}

}  // namespace mididrv::test
