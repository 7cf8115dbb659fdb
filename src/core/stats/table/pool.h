#pragma once

#include <cstdint>
#include <cstring>
#include <mutex>
#include <string>
#include <string_view>
#include <utility>

#include "core/stats/table/region.h"

namespace rk::stats {

// The number of an item, from 1.
using Link = uint32_t;
inline constexpr Link kNoLink = 0;

// Items of one size. Each starts with a Link, which is its user's while it is taken.
class Pool {
 public:
  Pool(Region& region, size_t item_bytes, uint32_t capacity)
      : items_(region.reserve(item_bytes * capacity)), item_bytes_(item_bytes), capacity_(capacity) {
    free_count_ = capacity;
  }

  template <class T>
  T& at(Link link) const {
    return *reinterpret_cast<T*>(items_ + (link - 1) * item_bytes_);
  }

  // kNoLink if none is left.
  Link take() {
    if (free_count_ == 0) return kNoLink;
    const std::lock_guard guard(lock_);
    Link link = first_free_;
    if (link != kNoLink) {
      first_free_ = at<Link>(link);
    } else if (used_ < capacity_) {
      link = ++used_;
    }
    free_count_ = free_count_ - (link != kNoLink);
    return link;
  }

  void give(Link link) {
    const std::lock_guard guard(lock_);
    at<Link>(link) = first_free_;
    first_free_ = link;
    free_count_ = free_count_ + 1;
  }

  uint32_t free_count() const { return free_count_; }
  size_t bytes_in_use() const { return (capacity_ - free_count_) * item_bytes_; }
  // Whether less than 1/`part` is free.
  bool has_less_than(uint32_t part) const { return free_count_ < capacity_ / part; }

 private:
  std::byte* items_;
  size_t item_bytes_;
  uint32_t capacity_;

  // Apart from the above, which every call reads.
  alignas(kCacheLine) SpinLock lock_;
  Link first_free_ = kNoLink;
  uint32_t used_ = 0;
  Relaxed<uint32_t> free_count_;
};

// A text whose start lies in its owner. Most labels end there, and the rest is a chain of cells in a pool.
class PooledText {
 public:
  static constexpr size_t kHeadBytes = 58;

  struct Cell {
    Link next;
    char bytes[124];
  };

  // Of an empty text. If the pool runs out, it stays empty.
  bool store(std::string_view text, Pool& cells) {
    size_ = static_cast<uint16_t>(text.size());
    text.remove_prefix(text.copy(head_, kHeadBytes));
    for (Link* link = &rest_; !text.empty(); link = &cells.at<Cell>(*link).next) {
      *link = cells.take();
      if (*link == kNoLink) {
        clear(cells);
        return false;
      }
      cells.at<Cell>(*link).next = kNoLink;
      text.remove_prefix(text.copy(cells.at<Cell>(*link).bytes, sizeof(Cell::bytes)));
    }
    return true;
  }

  void clear(Pool& cells) {
    while (rest_ != kNoLink) cells.give(std::exchange(rest_, cells.at<Cell>(rest_).next));
    size_ = 0;
  }

  bool is_empty() const { return size_ == 0; }
  std::string_view head() const { return {head_, std::min<size_t>(size_, kHeadBytes)}; }

  void copy_to(std::string& out, const Pool& cells) const {
    out.reserve(size_);
    out = head();
    for (Link link = rest_; link != kNoLink; link = cells.at<Cell>(link).next)
      out.append(cells.at<Cell>(link).bytes, std::min(size_ - out.size(), sizeof(Cell::bytes)));
  }

 private:
  Link rest_ = kNoLink;
  uint16_t size_ = 0;
  char head_[kHeadBytes];
};

}  // namespace rk::stats
