#include "core/search/needles/anchor_table.h"

namespace rk::search {

// A counting sort by bucket.
AnchorTable::AnchorTable(const NeedleList& needles, std::span<const Anchor> anchors, size_t length,
                         Interrupt& interrupt)
    : length_(length) {
  const auto hash_of = [&](Anchor anchor) {
    return hash_window(&needles[anchor.needle][anchor.offset], length);
  };
  anchors_.resize(anchors.size());
  buckets_.assign(anchors.size() + 1, Bucket{0, 0}, interrupt);
  for (const Anchor anchor : anchors) {
    const uint64_t hash = hash_of(anchor);
    Bucket& bucket = buckets_[bucket_of(hash)];
    ++bucket.first;
    bucket.tags |= tags_of(hash);
    interrupt.advance();
  }
  uint32_t end = 0;
  for (Bucket& bucket : buckets_) {
    bucket.first = end += bucket.first;
    interrupt.advance();
  }
  for (const Anchor anchor : anchors) {
    anchors_[--buckets_[bucket_of(hash_of(anchor))].first] = anchor;
    interrupt.advance();
  }
}

double AnchorTable::crowding(Interrupt& interrupt) const {
  uint64_t pairs = 0;
  interrupt.in_slices(anchors_.size(), [&](size_t from, size_t to) {
    for (size_t at = from; at < to; ++at) {
      const uint64_t size = buckets_[at + 1].first - buckets_[at].first;
      pairs += size * size;
    }
  });
  return double(pairs) / anchors_.size();
}

}  // namespace rk::search
