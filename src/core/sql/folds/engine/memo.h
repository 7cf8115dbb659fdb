// Remembers what the folds made of a text. Real traffic repeats its shapes, and folding costs several times
// as much as the plain normalizing that finds the shape.
#pragma once

#include <atomic>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string_view>

#include "core/sql/normalize/output.h"

namespace rk::sql {

// Has a fixed size and never allocates. The texts lie in a ring, where new ones overwrite the oldest.
// Threads may share one: a thread that finds it in use does without it, and never waits.
class Memo {
 public:
  static constexpr size_t kRingBytes = 1 << 20;
  // Of a text and its result together. Longer ones are not kept.
  static constexpr size_t kMaxEntryBytes = kRingBytes / 16;

  struct Key {
    uint32_t folds;
    std::string_view text;
    uint64_t hash;  // Of the text. It only says where to look: a hit needs the same folds and bytes.
  };

  // Writes the result to `folded`, and gives its fingerprint.
  std::optional<uint64_t> find(const Key& key, Output& folded);

  void add(const Key& key, std::string_view folded, uint64_t fingerprint);

  // Takes constant time.
  void forget_all();

  // The one of this process. Only the pages in use take memory.
  static Memo& shared();

 private:
  static constexpr size_t kSetBits = 10;
  static constexpr size_t kWays = 4;

  struct Header {
    uint64_t fingerprint;
    uint32_t folds;
    uint32_t text_size;
    uint32_t folded_size;
  };

  struct Slot {
    uint64_t hash;
    uint64_t expiry;  // The entry is whole until `written_` passes this. 0 if there is none.
  };
  using Set = Slot[kWays];

  class Turn;

  Set& set_of(const Key& key);

  std::atomic_flag is_in_use_;
  uint64_t written_ = 0;  // Bytes that were ever written to the ring.
  Set sets_[1 << kSetBits] = {};
  // An entry that starts near the end runs on into the spare bytes.
  char ring_[kRingBytes + sizeof(Header) + kMaxEntryBytes] = {};
};

}  // namespace rk::sql
