#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <string_view>

#include "core/search/needles/verifier.h"

namespace rk::search {

// The filter for a single needle: it compares the two rarest bytes of the anchor with a vector of positions,
// and where those agree, two more.
class ByteFilter {
 public:
  static constexpr size_t kBytes = 4;

  struct Probe {
    std::array<uint8_t, kBytes> bytes;
    std::array<uint8_t, kBytes> offsets;
  };

  using Kernel = bool (*)(const Probe&, const AnchorTable&, Verifier&, size_t from, size_t to);

  using Glance = bool (*)(const Probe& probe, const char* text, size_t positions);

  explicit ByteFilter(std::string_view anchor);

  // See Group::scan.
  bool scan(const AnchorTable& table, Verifier& verifier, size_t from, size_t to) const {
    return kernel_(probe_, table, verifier, from, to);
  }

  // False only if the anchor is not in the text. For a short row, setting up a scan costs as much as this.
  bool may_be_in(std::string_view text) const {
    return text.size() >= anchor_bytes_ && glance_(probe_, text.data(), text.size() - anchor_bytes_ + 1);
  }

  size_t memory() const { return 0; }

 private:
  Probe probe_;
  Kernel kernel_;
  Glance glance_;
  size_t anchor_bytes_;
};

}  // namespace rk::search
