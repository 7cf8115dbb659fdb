#pragma once

#include <algorithm>
#include <cassert>
#include <cstddef>
#include <cstdint>
#include <cstdlib>
#include <cstring>
#include <new>
#include <span>
#include <type_traits>

#include "core/base/interrupt.h"

namespace rk {

// For a block from malloc. Touching a large one a small page at a time costs more than the work done in it.
void prefer_huge_pages(void* block, size_t size);

// A growable array of plain values, for anything whose size follows the input. Unlike std::vector it leaves
// new elements untouched and grows by realloc, which remaps large blocks: neither step stalls for long
// between two polls. The first kInline elements live in the object, so small inputs allocate nothing.
template <class T, size_t kInline = 0>
class Buffer {
  static_assert(std::is_trivially_copyable_v<T>);

 public:
  Buffer() {}  // Not defaulted: value-initialization would zero the inline storage.
  Buffer(const Buffer&) = delete;
  Buffer& operator=(const Buffer&) = delete;
  Buffer(Buffer&& other) noexcept { take(other); }
  Buffer& operator=(Buffer&& other) noexcept {
    if (this != &other) {
      release();
      take(other);
    }
    return *this;
  }
  ~Buffer() { release(); }

  T* data() { return data_; }
  const T* data() const { return data_; }
  size_t size() const { return size_; }
  size_t capacity() const { return capacity_; }
  bool empty() const { return size_ == 0; }
  T* begin() { return data_; }
  T* end() { return data_ + size_; }
  const T* begin() const { return data_; }
  const T* end() const { return data_ + size_; }
  // The index may be past size(), as far as reserve() made room.
  T& operator[](size_t index) { return data_[checked(index)]; }
  const T& operator[](size_t index) const { return data_[checked(index)]; }
  T& back() { return (*this)[size_ - 1]; }
  const T& back() const { return (*this)[size_ - 1]; }
  std::span<const T> span() const { return {data_, size_}; }

  void clear() { size_ = 0; }
  void pop_back() {
    assert(!empty());
    --size_;
  }

  // Keeps the contents up to the old capacity, so callers may write past size() and resize afterwards.
  void reserve(size_t count) {
    if (count > capacity_) [[unlikely]] {
      grow(count);
    }
  }

  void resize(size_t count) {
    reserve(count);
    size_ = count;
  }

  void push_back(T value) {
    reserve(size_ + 1);
    data_[size_++] = value;
  }

  void assign(size_t count, T value, Interrupt& interrupt) {
    resize(count);
    interrupt.in_slices(count, [&](size_t from, size_t to) { std::fill(data_ + from, data_ + to, value); });
  }

  // `values` must not point into this buffer.
  void append(std::span<const T> values, Interrupt& interrupt) {
    assert(values.empty() || !holds(values.data()));
    reserve(size_ + values.size());
    interrupt.in_slices(values.size(), [&](size_t from, size_t to) {
      std::memcpy(data_ + size_ + from, values.data() + from, (to - from) * sizeof(T));
    });
    size_ += values.size();
  }

 private:
  // AddressSanitizer cannot see an overrun of the inline storage.
  size_t checked(size_t index) const {
    assert(index < capacity_);
    return index;
  }

  bool holds(const T* element) const {
    return reinterpret_cast<uintptr_t>(element) - reinterpret_cast<uintptr_t>(data_) < capacity_ * sizeof(T);
  }

  T* inline_data() { return reinterpret_cast<T*>(inline_); }

  [[gnu::noinline]] void grow(size_t count) {
    constexpr size_t kMinGrowth = 4;
    count = std::max(count, capacity_ + capacity_ / 2 + kMinGrowth);
    if (count > PTRDIFF_MAX / sizeof(T)) throw std::bad_alloc();
    const bool on_heap = capacity_ > kInline;
    void* grown = std::realloc(on_heap ? data_ : nullptr, count * sizeof(T));
    if (grown == nullptr) throw std::bad_alloc();
    prefer_huge_pages(grown, count * sizeof(T));
    if (!on_heap) std::memcpy(grown, inline_, kInline * sizeof(T));
    data_ = static_cast<T*>(grown);
    capacity_ = count;
  }

  void release() {
    if (capacity_ > kInline) std::free(data_);
  }

  void take(Buffer& other) {
    const bool on_heap = other.capacity_ > kInline;
    if (kInline > 0 && !on_heap) std::memcpy(inline_, other.inline_, other.size_ * sizeof(T));
    data_ = on_heap ? other.data_ : inline_data();
    size_ = other.size_;
    capacity_ = other.capacity_;
    other.data_ = other.inline_data();
    other.size_ = 0;
    other.capacity_ = kInline;
  }

  T* data_ = inline_data();
  size_t size_ = 0;
  size_t capacity_ = kInline;
  alignas(T) std::byte inline_[kInline > 0 ? kInline * sizeof(T) : 1];
};

}  // namespace rk
