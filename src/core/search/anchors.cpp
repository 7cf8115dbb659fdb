#include "core/search/anchors.h"

#include <algorithm>
#include <array>
#include <bit>

#include "core/search/byte_compare.h"

namespace rk::search {
namespace {

constexpr size_t kGramBytes = 4;
constexpr size_t kSampledGrams = size_t{1} << 16;

// Each doubling of a gram's count weighs as much as this many doublings of a byte's frequency.
constexpr int kGramWeight = 4;

// Roughly the binary logarithm of a byte's frequency, from 0 for the rare ones.
constexpr auto kCommonness = [] {
  std::array<uint8_t, 256> commonness{};
  const auto rate = [&](std::string_view bytes, uint8_t value) {
    for (const char byte : bytes) commonness[uint8_t(byte)] = value;
  };
  std::fill(commonness.begin() + '!', commonness.end(), 1);
  std::fill(commonness.begin() + 0xC2, commonness.begin() + 0xF1, 4);  // The first bytes of UTF-8.
  rate("jqzxAEIOSTRNCP()[]'\n", 2);
  rate("bfgkvwy,_=\"", 3);
  rate("cdhlmpu3456789-./:", 4);
  rate("aeinorst012", 5);
  rate(std::string_view(" \0", 2), 6);
  return commonness;
}();

}  // namespace

AnchorChooser::AnchorChooser(const NeedleList& needles, Interrupt& interrupt) {
  const size_t slots = std::bit_ceil(2 * std::clamp<size_t>(needles.total_bytes(), 1, kSampledGrams));
  shift_ = 64 - std::countr_zero(slots);
  gram_counts_.assign(slots, 0, interrupt);
  const size_t step = needles.total_bytes() / kSampledGrams + 1;
  for (size_t index = 0; index < needles.size(); index += step) {
    const std::string_view needle = needles[index].substr(0, kSampledGrams);
    for (size_t at = 0; at + kGramBytes <= needle.size(); ++at) {
      uint16_t& count = gram_counts_[slot_of(&needle[at])];
      count += count < UINT16_MAX;
    }
    interrupt.advance(needle.size() + 1);
  }
}

size_t AnchorChooser::slot_of(const char* gram) const {
  return load<uint32_t>(gram) * uint64_t{0x9E3779B97F4A7C15} >> shift_;
}

uint32_t AnchorChooser::choose(std::string_view needle, size_t length, Interrupt& interrupt) const {
  const auto byte_score = [&](size_t at) -> int { return kCommonness[uint8_t(needle[at])]; };
  const auto gram_score = [&](size_t at) -> int {
    return kGramWeight * std::bit_width(gram_counts_[slot_of(&needle[at])] | 1U);
  };
  // Scores are relative to the first window. A tie goes to the later one.
  int score = 0;
  int best_score = 0;
  size_t best = 0;
  interrupt.in_slices(needle.size() - length, [&](size_t from, size_t to) {
    for (size_t leaving = from; leaving < to; ++leaving) {
      score += byte_score(leaving + length) - byte_score(leaving);
      if (length >= kGramBytes) score += gram_score(leaving + length + 1 - kGramBytes) - gram_score(leaving);
      best = score <= best_score ? leaving + 1 : best;
      best_score = std::min(best_score, score);
    }
  });
  return best;
}

}  // namespace rk::search
