// What is needed to live in memory that processes share, at one address in all of them.
#pragma once

#include <sched.h>
#include <unistd.h>

#include <atomic>
#include <cstddef>
#include <memory>
#include <span>

namespace rk::stats {

inline constexpr size_t kCacheLine = 64;

// Hands out the parts of a block. Without a block it only measures, and gives null.
class Region {
 public:
  explicit Region(void* block = nullptr) : block_(static_cast<std::byte*>(block)) {}

  // Leaves the bytes alone, so that pages which are never needed take no memory.
  std::byte* reserve(size_t bytes) {
    std::byte* part = block_ != nullptr ? block_ + size_ : nullptr;
    size_ += (bytes + kCacheLine - 1) / kCacheLine * kCacheLine;
    return part;
  }

  template <class T>
  std::span<T> make(size_t count) {
    T* items = reinterpret_cast<T*>(reserve(count * sizeof(T)));
    if (items == nullptr) return {};
    std::uninitialized_value_construct_n(items, count);
    return {items, count};
  }

  size_t size() const { return size_; }

 private:
  std::byte* block_;
  size_t size_ = 0;
};

// For short work that calls nothing of the server's, so the holder can only die in a crash, which ends all
// other processes too.
class SpinLock {
 public:
  bool try_lock() { return !is_held_.exchange(true, std::memory_order_acquire); }
  void unlock() { is_held_.store(false, std::memory_order_release); }
  bool is_held() const { return is_held_.load(std::memory_order_relaxed); }

  void lock() {
    if (!try_lock()) [[unlikely]] {
      wait();
    }
  }

 private:
  // The holder may have lost its core.
  [[gnu::noinline]] void wait() {
    constexpr unsigned kSpins = 2000, kYields = 20, kSleepMicroseconds = 100;
    for (unsigned tries = 0; is_held() || !try_lock(); tries += tries < kSpins + kYields) {
      if (tries >= kSpins + kYields) {
        usleep(kSleepMicroseconds);
      } else if (tries >= kSpins) {
        sched_yield();
      }
    }
  }

  std::atomic<bool> is_held_ = false;
};

// Read and written without a lock, where any recent value will do.
template <class T>
class Relaxed {
  static_assert(std::atomic<T>::is_always_lock_free);

 public:
  operator T() const { return value_.load(std::memory_order_relaxed); }
  Relaxed& operator=(T value) {
    value_.store(value, std::memory_order_relaxed);
    return *this;
  }

 private:
  std::atomic<T> value_{};
};

}  // namespace rk::stats
