#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>

#include "core/search/needles/verifier.h"

namespace rk::search {

// A NibbleFilter for up to a few hundred needles, where the processor can look 64 bytes up in a table of 128
// (AVX-512 VBMI). Each byte of the anchor is hashed with the next, the last with the first, to index such a
// table.
class PairFilter {
 public:
  static constexpr size_t kBuckets = 8;
  static constexpr size_t kMinLength = 3;
  static constexpr size_t kMaxLength = 8;
  static constexpr size_t kMaxNeedles = 512;
  static constexpr size_t kTableSize = 128;
  static constexpr int kNextShift = 2;

  using Table = std::array<uint8_t, kTableSize>;
  using Kernel = bool (*)(const Table* tables, const AnchorTable&, Verifier&, size_t from, size_t to);

  static bool is_available();

  static size_t slot(uint8_t byte, uint8_t next) { return (byte ^ next << kNextShift) % kTableSize; }

  PairFilter(const NeedleList& needles, std::span<const Anchor> anchors, size_t length, Interrupt& interrupt);

  // See Group::scan.
  bool scan(const AnchorTable& table, Verifier& verifier, size_t from, size_t to) const {
    return kernel_(tables_.data(), table, verifier, from, to);
  }

  size_t memory() const { return tables_.capacity() * sizeof(Table); }

 private:
  Buffer<Table> tables_;
  Kernel kernel_;
};

}  // namespace rk::search
