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

  explicit ByteFilter(std::string_view anchor);

  // See Group::scan.
  bool scan(const AnchorTable& table, Verifier& verifier, size_t from, size_t to) const {
    return kernel_(probe_, table, verifier, from, to);
  }

  size_t memory() const { return 0; }

 private:
  Probe probe_;
  Kernel kernel_;
};

}  // namespace rk::search
