// Guesses about a text that is not known yet. Only speed depends on them.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <string_view>

#include "core/search/needles/needle_list.h"

namespace rk::search {

// Roughly the binary logarithm of a byte's frequency in prose and logs, from 0 for the rare ones.
inline constexpr auto kCommonness = [] {
  std::array<uint8_t, 256> commonness{};
  const auto rate = [&](std::string_view bytes, uint8_t value) {
    for (const char byte : bytes) commonness[uint8_t(byte)] = value;
  };
  std::fill(&commonness['!'], commonness.data() + commonness.size(), 1);
  std::fill(commonness.begin() + 0xC2, commonness.begin() + 0xF1, 4);  // The first bytes of UTF-8.
  rate("jqzxAEIOSTRNCP()[]'\n", 2);
  rate("bfgkvwy,_=\"", 3);
  rate("cdhlmpu3456789-./:", 4);
  rate("aeinorst012", 5);
  rate(std::string_view(" \0", 2), 6);
  return commonness;
}();

// From a sample of the needles, which tend to be written in the text's alphabet.
class ByteStatistics {
 public:
  explicit ByteStatistics(const NeedleList& needles);

  // The chance that a byte of the text equals a byte of a needle.
  double agreement() const { return agreement_; }

  // The share of the text that a byte makes up.
  double frequency(uint8_t byte) const;

  // The share that all the bytes of the needles make up.
  double alphabet_frequency() const;

 private:
  std::array<uint16_t, 256> counts_{};
  size_t sampled_ = 0;
  double agreement_;
};

}  // namespace rk::search
