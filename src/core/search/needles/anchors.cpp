#include "core/search/needles/anchors.h"

#include <algorithm>
#include <bit>

#include "core/search/needles/byte_compare.h"
#include "core/search/needles/byte_statistics.h"

namespace rk::search {
namespace {

constexpr size_t kGramBytes = 4;
constexpr size_t kSampledGrams = size_t{1} << 18;

// Each doubling of a gram's count weighs as much as this many doublings of a byte's frequency.
constexpr int kGramWeight = 4;

// A shorter end of a word is a common ending.
constexpr size_t kMinEndAnchor = 8;
constexpr int kSurprise = 2 * kGramWeight;
constexpr int kClearlyCommoner = 4 * kGramWeight;

}  // namespace

AnchorChooser::AnchorChooser(const NeedleList& needles, Interrupt& interrupt) {
  const size_t slots = std::bit_ceil(4 * std::clamp<size_t>(needles.total_bytes(), 1, kSampledGrams));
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
  // Needles that nearly match the text most often part from it at their end. So the last window is taken
  // unless it is clearly more common, and always if the last byte is a surprise after those before it.
  const size_t last = needle.size() - length;
  if (last == 0 || length < kMinEndAnchor) return best;
  const size_t last_gram = needle.size() - kGramBytes;
  const bool is_surprise = gram_score(last_gram - 1) - gram_score(last_gram) >= kSurprise;
  return is_surprise || score - best_score < kClearlyCommoner ? last : best;
}

}  // namespace rk::search
