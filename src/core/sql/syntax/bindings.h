#pragma once

#include <cassert>
#include <cstdint>
#include <string_view>
#include <utility>

#include "core/base/buffer.h"
#include "core/base/interrupt.h"
#include "core/hash/keyed.h"
#include "core/sql/syntax/statement.h"

namespace rk::sql {

// A stack of names with a value each, where a later name hides an earlier one. A name belongs to a numbered
// space. Each operation takes constant time on average, at any height.
class Bindings {
 public:
  explicit Bindings(Interrupt& interrupt) : interrupt_(interrupt) {}

  Index height() const { return entries_.size(); }

  void push(std::string_view name, Index value, Index space = 0) {
    assert(!name.empty());
    entries_.push_back({name, value, space, kNoIndex, 0});
    if (heads_.empty()) heads_.assign(kFirstBuckets, kNoIndex, interrupt_);
    if (height() <= heads_.size()) return link(height() - 1);
    heads_.assign(heads_.size() * 2, kNoIndex, interrupt_);
    for (Index index = 0; index < height(); ++index) link(index);
  }

  void pop_to(Index new_height) {
    assert(new_height <= height());
    for (; height() > new_height; entries_.pop_back(), interrupt_.advance())
      heads_[entries_.back().bucket] = entries_.back().below;
  }

  // kNoIndex if the name is not bound.
  Index find(std::string_view name, Index space = 0) const {
    if (entries_.empty()) return kNoIndex;
    for (Index index = heads_[bucket_of(name, space)]; index != kNoIndex; index = entries_[index].below) {
      if (entries_[index].space == space && entries_[index].name == name) return entries_[index].value;
      interrupt_.advance();
    }
    return kNoIndex;
  }

 private:
  static constexpr size_t kFirstBuckets = 64;

  struct Entry {
    std::string_view name;
    Index value;
    Index space;
    Index below;  // In the same bucket.
    Index bucket;
  };

  Index bucket_of(std::string_view name, Index space) const {
    // So few names cannot make a long chain, and their size and ends tell most of them apart.
    if (heads_.size() == kFirstBuckets)
      return (name.size() * 11 + name.front() * size_t{5} + name.back()) % kFirstBuckets;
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
  Buffer<Entry, kFirstBuckets / 2> entries_;
  Buffer<Index, kFirstBuckets> heads_;
};

}  // namespace rk::sql
