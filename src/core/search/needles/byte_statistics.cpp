#include "core/search/needles/byte_statistics.h"

namespace rk::search {
namespace {

constexpr size_t kSampledNeedles = 256;
constexpr size_t kSampledBytes = 32;

// A small sample leans on what is usual for text.
constexpr double kUsualAgreement = 0.05;
constexpr double kUsualPairs = 100;

// Bytes come in runs of one kind, such as digits, so several in a row agree more often than single bytes
// suggest.
constexpr double kClumping = 0.025;

constexpr auto kUsualFrequencies = [] {
  std::array<float, 256> frequencies{};
  float total = 0;
  for (size_t byte = 0; byte < 256; ++byte)
    total += frequencies[byte] = byte < 128 ? 1 << kCommonness[byte] : 0.5;
  for (float& frequency : frequencies) frequency /= total;
  return frequencies;
}();

}  // namespace

ByteStatistics::ByteStatistics(const NeedleList& needles) {
  size_t equal_pairs = 0;
  for (size_t index = 0; index < needles.size(); index += needles.size() / kSampledNeedles + 1) {
    for (const char byte : needles[index].substr(0, kSampledBytes)) {
      equal_pairs += counts_[uint8_t(byte)]++;
      ++sampled_;
    }
  }
  const double pairs = sampled_ * (sampled_ - 1.0) / 2;
  agreement_ =
      std::min(1.0, (equal_pairs + kUsualAgreement * kUsualPairs) / (pairs + kUsualPairs) + kClumping);
}

double ByteStatistics::frequency(uint8_t byte) const {
  return (kUsualFrequencies[byte] + counts_[byte] / (sampled_ + 1.0)) / 2;
}

double ByteStatistics::alphabet_frequency() const {
  // The alphabet of phrases leaves out little of a text but its punctuation.
  constexpr double kSpacesInPhrases = 0.03;
  constexpr double kPhraseAlphabet = 0.95;
  if (counts_[' '] > kSpacesInPhrases * sampled_) return kPhraseAlphabet;
  double sum = 0;
  for (unsigned byte = 0; byte < 256; ++byte) sum += counts_[byte] > 0 ? frequency(byte) : 0;
  return sum;
}

}  // namespace rk::search
