#include "core/search/needles/verifier.h"

namespace rk::search {
namespace {

// For sizes from one word to two.
template <class Word>
bool ends_equal(const char* left, const char* right, size_t size) {
  const size_t last = size - sizeof(Word);
  return ((load<Word>(left) ^ load<Word>(right)) | (load<Word>(left + last) ^ load<Word>(right + last))) == 0;
}

}  // namespace

inline bool Verifier::occurs(std::string_view needle, const char* text) {
  const size_t size = needle.size();
  if (size >= 8) {
    if (!ends_equal<uint64_t>(needle.data(), text, size)) return false;
    if (size <= 16) return true;
    const size_t extent = equal_extent(needle.data(), text, size, interrupt_);
    work_ += extent / kBytesPerWork;
    return extent == size;
  }
  if (size >= 4) return ends_equal<uint32_t>(needle.data(), text, size);
  return size >= 2 ? ends_equal<uint16_t>(needle.data(), text, size) : needle[0] == text[0];
}

bool Verifier::stops_at(std::span<const Anchor> candidates, size_t position) {
  for (const Anchor anchor : candidates) {
    const std::string_view needle = needles_[anchor.needle];
    // A start before the text wraps around, and so is out of range too.
    const size_t start = position - anchor.offset;
    work_ += kWorkPerCandidate;
    interrupt_.advance();
    if (start >= from_ && start < to_ && needle.size() <= text_.size() - start &&
        occurs(needle, &text_[start])) {
      if (hits_ == nullptr) return true;
      hits_->push_back({uint32_t(start), anchor.needle});
    }
    if (is_over_budget()) return true;
  }
  return false;
}

}  // namespace rk::search
