// A needle is found by its anchor: a few consecutive bytes of it, chosen to be rare in the text.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string_view>

#include "core/search/needles/needle_list.h"

namespace rk::search {

inline constexpr size_t kMaxAnchorBytes = 16;

struct Anchor {
  uint32_t needle;
  uint32_t offset;
};

// The text is not known yet, so rarity is guessed: what many needles share is likely to be common in the
// text too, as are the bytes that are common in prose and logs.
class AnchorChooser {
 public:
  AnchorChooser(const NeedleList& needles, Interrupt& interrupt);

  // The offset of the rarest `length` bytes. The needle is at least that long.
  uint32_t choose(std::string_view needle, size_t length, Interrupt& interrupt) const;

 private:
  size_t slot_of(const char* gram) const;

  // How often each four bytes occur in a sample of the needles, by hash.
  Buffer<uint16_t, 256> gram_counts_;
  unsigned shift_;
};

}  // namespace rk::search
