#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>

#include "core/base/buffer.h"

namespace rk::search {

using Indexes = Buffer<uint32_t, 16>;

// A set of needles. It is a list while short, so that a row with few hits pays nothing for a large needle
// set.
class SeenNeedles {
 public:
  explicit SeenNeedles(size_t needles) : needles_(needles) {}

  // False if it was there already.
  bool insert(uint32_t needle, Interrupt& interrupt) {
    if (list_.size() < kShortList) {
      if (std::find(list_.begin(), list_.end(), needle) != list_.end()) return false;
    } else {
      if (bits_.empty()) {
        bits_.assign(needles_ / 64 + 1, 0, interrupt);
        for (const uint32_t listed : list_) mark(listed);
      }
      if (!mark(needle)) return false;
    }
    list_.push_back(needle);
    return true;
  }

  Indexes& list() { return list_; }

 private:
  static constexpr size_t kShortList = 32;

  bool mark(uint32_t needle) {
    const uint64_t before = bits_[needle / 64];
    return (bits_[needle / 64] |= uint64_t{1} << needle % 64) != before;
  }

  size_t needles_;
  Indexes list_;
  Buffer<uint64_t, 16> bits_;
};

}  // namespace rk::search
