#pragma once

#include <algorithm>
#include <bit>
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
    entries_.push_back({name, value, space, kNoIndex, tag_of(name)});
    if (height() > std::max<size_t>(kSearchedHeight, heads_.size())) {
      heads_.assign(std::bit_ceil(entries_.size() * 2), kNoIndex, interrupt_);
      for (Index index = 0; index < height(); ++index) link(index);
    } else if (!heads_.empty()) {
      link(height() - 1);
    }
  }

  void pop_to(Index new_height) {
    assert(new_height <= height());
    for (; height() > new_height; entries_.pop_back(), interrupt_.advance()) {
      if (!heads_.empty()) heads_[entries_.back().bucket] = entries_.back().below;
    }
  }

  // kNoIndex if the name is not bound.
  Index find(std::string_view name, Index space = 0) const {
    const auto is_it = [&](const Entry& entry) { return entry.space == space && entry.name == name; };
    if (heads_.empty()) {
      // No branch on where the name is, which the processor would guess wrong.
      const uint32_t tag = tag_of(name);
      uint32_t alike = 0;
      for (Index index = 0; index < height(); ++index)
        alike |= uint32_t{entries_[index].bucket == tag} << index;
      for (; alike != 0; alike ^= std::bit_floor(alike)) {
        if (const Entry& entry = entries_[std::bit_width(alike) - 1]; is_it(entry)) return entry.value;
      }
      return kNoIndex;
    }
    for (Index index = heads_[bucket_of(name, space)]; index != kNoIndex; index = entries_[index].below) {
      if (is_it(entries_[index])) return entries_[index].value;
      interrupt_.advance();
    }
    return kNoIndex;
  }

 private:
  // Up to here, searching is quicker than hashing.
  static constexpr size_t kSearchedHeight = 24;
  static_assert(kSearchedHeight <= 32, "find() has a bit for each entry");

  struct Entry {
    std::string_view name;
    Index value;
    Index space;
    Index below;   // In the same bucket.
    Index bucket;  // Until there are buckets, the name's tag.
  };

  // The size, the first byte and the last, which tell most names apart.
  static uint32_t tag_of(std::string_view name) {
    return name.size() << 16 | static_cast<uint8_t>(name.front()) << 8 | static_cast<uint8_t>(name.back());
  }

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
