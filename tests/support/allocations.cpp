#include "allocations.hpp"

#include <algorithm>
#include <atomic>
#include <cstdlib>
#include <new>

namespace mididrv::test {
namespace {

std::atomic<bool> watching = false;
std::atomic<std::size_t> allocation_count = 0;
std::atomic<std::size_t> failing_allocation = 0;

void* allocate(std::size_t size) noexcept {
  if (watching.load(std::memory_order_relaxed) && allocation_count++ == failing_allocation) {
    return nullptr;
  }
  return std::malloc(std::max<std::size_t>(size, 1));
}

}  // namespace

AllocationWatch::AllocationWatch(std::size_t failing) {
  allocation_count = 0;
  failing_allocation = failing;
  watching = true;
}

AllocationWatch::~AllocationWatch() {
  watching = false;
}

std::size_t AllocationWatch::count() noexcept {
  return allocation_count;
}

}  // namespace mididrv::test

void* operator new(std::size_t size) {
  if (void* const memory = mididrv::test::allocate(size)) return memory;
  throw std::bad_alloc{};
}
void* operator new(std::size_t size, const std::nothrow_t& /*tag*/) noexcept {
  return mididrv::test::allocate(size);
}
void* operator new[](std::size_t size) {
  return operator new(size);
}
void* operator new[](std::size_t size, const std::nothrow_t& tag) noexcept {
  return operator new(size, tag);
}
void operator delete(void* memory) noexcept {
  std::free(memory);
}
void operator delete(void* memory, std::size_t /*size*/) noexcept {
  std::free(memory);
}
void operator delete[](void* memory) noexcept {
  std::free(memory);
}
void operator delete[](void* memory, std::size_t /*size*/) noexcept {
  std::free(memory);
}
