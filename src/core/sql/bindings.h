#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>
#include <string_view>
#include <utility>

#include "core/base/buffer.h"
#include "core/base/interrupt.h"
#include "core/hash/keyed.h"
#include "core/sql/statement.h"

namespace rk::sql {

// A stack of names with a value each, where a later name hides an earlier one. A name belongs to a numbered
// space. Each operation takes constant time on average, at any height.
class Bindings {
 public:
  explicit Bindings(Interrupt& interrupt) : interrupt_(interrupt) {}

  Index height() const { return entries_.size(); }

  void push(std::string_view name, Index value, Index space = 0) {
    entries_.push_back({name, value, space, kNoIndex, 0});
    if (height() > std::max<size_t>(kSearchedHeight, heads_.size())) {
      heads_.assign(std::bit_ceil(entries_.size() * 2), kNoIndex, interrupt_);
      for (Index index = 0; index < height(); ++index) link(index);
    } else if (!heads_.empty()) {
      link(height() - 1);
    }
  }

  void pop_to(Index new_height) {
    for (; height() > new_height; entries_.pop_back(), interrupt_.advance()) {
      if (!heads_.empty()) heads_[entries_.back().bucket] = entries_.back().below;
    }
  }

  // kNoIndex if the name is not bound.
  Index find(std::string_view name, Index space = 0) const {
    // Below the bottom, the index wraps around to kNoIndex.
    Index index = heads_.empty() ? height() - 1 : heads_[bucket_of(name, space)];
    for (; index != kNoIndex;
         index = heads_.empty() ? index - 1 : entries_[index].below, interrupt_.advance()) {
      if (entries_[index].space == space && entries_[index].name == name) return entries_[index].value;
    }
    return kNoIndex;
  }

 private:
  // Up to here, searching is quicker than hashing.
  static constexpr size_t kSearchedHeight = 24;

  struct Entry {
    std::string_view name;
    Index value;
    Index space;
    Index below;  // In the same bucket.
    Index bucket;
  };

  Index bucket_of(std::string_view name, Index space) const {
    hash::Keyed hash;
    hash.add(space);
    hash.add(name, interrupt_);
    return hash.value() & (heads_.size() - 1);
  }

  void link(Index index) {
    Entry& entry = entries_[index];
    entry.bucket = bucket_of(entry.name, entry.space);
    entry.below = std::exchange(heads_[entry.bucket], index);
  }

  Interrupt& interrupt_;
  Buffer<Entry, kSearchedHeight> entries_;
  Buffer<Index> heads_;
};

}  // namespace rk::sql
