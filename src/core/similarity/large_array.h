#pragma once

#include <cstddef>
#include <span>
#include <type_traits>
#include <utility>

#include "core/base/interrupt.h"

namespace rk::similarity {

// Zeroed memory. A large block is mapped on huge pages where the system has them: they are several times
// cheaper to fault in, to probe at random and, after a cancel, to give back.
class ZeroedBlock {
 public:
  ZeroedBlock() = default;
  explicit ZeroedBlock(size_t bytes);
  ZeroedBlock(ZeroedBlock&& other) noexcept { *this = std::move(other); }
  ZeroedBlock& operator=(ZeroedBlock&& other) noexcept {
    std::swap(data_, other.data_);
    std::swap(mapped_bytes_, other.mapped_bytes_);
    return *this;
  }
  ~ZeroedBlock();

  void* data() const { return data_; }
  void fault_in(Interrupt& interrupt);

 private:
  void* data_ = nullptr;
  size_t mapped_bytes_ = 0;
};

// A zeroed array of a fixed size, for working memory that is a multiple of the input.
template <class T>
class LargeArray {
  static_assert(std::is_trivially_copyable_v<T>);

 public:
  LargeArray() = default;

  // To be written in order. The part that is never written takes no memory.
  explicit LargeArray(size_t size) : block_(size * sizeof(T)), size_(size) {}

  // To be written at random, where one stretch between polls could otherwise fault in every page.
  static LargeArray resident(size_t size, Interrupt& interrupt) {
    LargeArray array(size);
    array.block_.fault_in(interrupt);
    return array;
  }

  T* data() const { return static_cast<T*>(block_.data()); }
  size_t size() const { return size_; }
  T& operator[](size_t index) const { return data()[index]; }
  std::span<const T> span() const { return {data(), size_}; }

  void truncate(size_t size) { size_ = size; }

 private:
  ZeroedBlock block_;
  size_t size_ = 0;
};

}  // namespace rk::similarity
