#include "core/search/filters/run_filter.h"

#include <cassert>
#include <cstring>
#include <string_view>
#include <utility>

#include "core/base/vector_config.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/search/filters/run_filter.cpp"
#include <hwy/foreach_target.h>

#include "core/search/filters/vector_scan-inl.h"

HWY_BEFORE_NAMESPACE();
namespace rk::search::HWY_NAMESPACE {
namespace {

using Condition = RunFilter::Condition;

constexpr size_t kChunkBytes = 64;
constexpr size_t kPaddingBytes = 16;

// Padded so that a word can be loaded anywhere.
struct Chunk {
  alignas(64) uint8_t bytes[kChunkBytes + kPaddingBytes];  // Only filled for the end of the text.
  // A byte outside the alphabet has all bits set, which only a lane past the end of a needle allows.
  alignas(64) uint8_t lane_bits[kChunkBytes + kPaddingBytes];
};

template <class Entry>
constexpr RunFilter::Table table_of(Entry entry) {
  RunFilter::Table table{};
  for (uint8_t nibble = 0; nibble < 16; ++nibble) table[nibble] = entry(nibble);
  return table;
}

alignas(16) constexpr auto kLaneBits = table_of(RunFilter::lane_bit);
alignas(16) constexpr auto kAlphabetBits = table_of([](uint8_t high) {
  return RunFilter::alphabet_bit(high * 16);
});

// A bit for each byte of a chunk.
struct Masks {
  uint64_t alphabet = 0;
  uint64_t separators = 0;
};

template <class D>
HWY_INLINE uint64_t bits_of(D d, hn::Mask<D> mask) {
  uint64_t bits = 0;
  hn::StoreMaskBits(d, mask, reinterpret_cast<uint8_t*>(&bits));
  return bits;
}

// Fills the lane bits from at least a vector of bytes.
template <class D>
HWY_INLINE Masks read_chunk(D d, const RunFilter& filter, const uint8_t* text, size_t size, Chunk& chunk) {
  constexpr size_t kVectorBytes = hn::MaxLanes(D());
  Masks masks;
  if constexpr (kVectorBytes < 16) {
    for (size_t at = 0; at < size; ++at) {
      const bool is_inside = (filter.alphabet()[text[at] & 15] & RunFilter::alphabet_bit(text[at])) != 0;
      chunk.lane_bits[at] = is_inside ? RunFilter::lane_bit(text[at]) : UINT8_MAX;
      masks.alphabet |= uint64_t{is_inside} << at;
      masks.separators |= uint64_t{text[at] == filter.separator()} << at;
    }
  } else {
#pragma GCC unroll 4
    for (size_t wanted = 0; wanted < kChunkBytes; wanted += kVectorBytes) {
      const size_t at = std::min(wanted, size - kVectorBytes);
      const auto bytes = hn::LoadU(d, text + at);
      const auto low = bytes & hn::Set(d, 15);
      const auto outside =
          hn::Eq(hn::TableLookupBytes(hn::LoadDup128(d, filter.alphabet().data()), low) &
                     hn::TableLookupBytes(hn::LoadDup128(d, kAlphabetBits.data()), hn::ShiftRight<4>(bytes)),
                 hn::Zero(d));
      hn::StoreU(hn::TableLookupBytes(hn::LoadDup128(d, kLaneBits.data()), low) | hn::VecFromMask(d, outside),
                 d, chunk.lane_bits + at);
      masks.alphabet |= (bits_of(d, outside) ^ UINT64_MAX >> (64 - kVectorBytes)) << at;
      masks.separators |= bits_of(d, hn::Eq(bytes, hn::Set(d, filter.separator()))) << at;
    }
  }
  return masks;
}

HWY_NOINLINE Masks read_short_text(const RunFilter& filter, const uint8_t* text, size_t size, Chunk& chunk) {
  std::memset(chunk.bytes, 0, kChunkBytes);
  std::memcpy(chunk.bytes, text, size);
  std::memset(chunk.lane_bits, UINT8_MAX, kChunkBytes);
  if (size >= 16) return read_chunk(hn::CappedTag<uint8_t, 16>(), filter, text, size, chunk);
  return read_chunk(hn::CappedTag<uint8_t, 1>(), filter, text, size, chunk);
}

// The bits that start kLength set bits in a row.
template <size_t kLength>
HWY_INLINE uint64_t run_starts(uint64_t bits) {
  if constexpr (kLength == 1) {
    return bits;
  } else {
    const uint64_t halves = run_starts<(kLength + 1) / 2>(bits);
    return halves & halves >> kLength / 2;
  }
}

// A bit for each position of the chunk at `base` where a short needle may start.
HWY_INLINE uint64_t head_starts(const RunFilter::Heads& heads, const uint8_t* text, size_t size,
                                size_t base) {
  using D = hn::ScalableTag<uint8_t>;
  constexpr size_t kReadBytes = kChunkBytes + RunFilter::Heads::kBytes - 1;
  uint64_t starts = 0;
  if constexpr (hn::MaxLanes(D()) < 16) {
    return ~starts;
  } else {
    if (size < kReadBytes) return ~starts;
    const D d;
    const size_t loaded = std::min(base, size - kReadBytes);
#pragma GCC unroll 4
    for (size_t at = 0; at < kChunkBytes; at += hn::MaxLanes(d)) {
      auto buckets = hn::Set(d, UINT8_MAX);
#pragma GCC unroll 4
      for (size_t byte = 0; byte < RunFilter::Heads::kBytes; ++byte) {
        buckets &= hn::TableLookupBytes(hn::LoadDup128(d, heads.buckets[byte].data()),
                                        hn::LoadU(d, text + loaded + at + byte) & hn::Set(d, 15));
      }
      starts |= bits_of(d, hn::Eq(buckets, hn::Zero(d))) << at;
    }
    return ~starts >> (base - loaded);
  }
}

// The positions of a chunk that have a separator within reach.
HWY_INLINE uint64_t near_separators(Masks masks) {
  // Spreads each separator back through its run, in doubling steps.
  uint64_t near = masks.separators;
  uint64_t runs = masks.alphabet;
#pragma GCC unroll 4
  for (size_t step = 1; step < RunFilter::kSeparatorReach; step *= 2) {
    near |= runs & near >> step;
    runs &= runs >> step;
  }
  return near;
}

template <size_t kLength, Condition kCondition>
bool scan_runs(const RunFilter& filter, const AnchorTable& table, Verifier& verifier, size_t from,
               size_t to) {
  constexpr size_t kFirstLane = RunFilter::first_lane(kLength);
  // Chunks overlap, so that each position has all its lanes in one.
  constexpr size_t kStep = kChunkBytes + 1 - RunFilter::reach(kLength);
  const auto* text = reinterpret_cast<const uint8_t*>(verifier.text().data());
  const size_t size = verifier.text().size();
  const uint64_t* words = filter.words();
  const unsigned shift = filter.shift();
  Chunk chunk;
  std::memset(chunk.bytes + kChunkBytes, 0, kPaddingBytes);
  std::memset(chunk.lane_bits + kChunkBytes, UINT8_MAX, kPaddingBytes);

  const auto stops_in = [&](size_t base, const uint8_t* bytes, uint64_t starts) HWY_ATTR {
    for (; starts != 0; starts &= starts - 1) {
      const size_t at = hwy::Num0BitsBelowLS1Bit_Nonzero64(starts);
      const uint64_t hash = RunFilter::hash(load<uint64_t>(bytes + at), kLength);
      const auto lane_bits = load<uint64_t>(chunk.lane_bits + at + kFirstLane);
      if (HWY_UNLIKELY((words[hash >> shift] & lane_bits) == 0) && base + at < to &&
          filter.stops_at(table, verifier, base + at, lane_bits)) {
        return true;
      }
    }
    return false;
  };
  const auto anchor_starts = [&](size_t base, Masks masks) HWY_ATTR {
    uint64_t starts = run_starts<kLength>(masks.alphabet);
    if constexpr (kCondition == Condition::kSeparator) starts &= near_separators(masks);
    if constexpr (kCondition == Condition::kLongRunOrHead) {
      starts &= starts >> (filter.heads().long_run - kLength) | head_starts(filter.heads(), text, size, base);
    }
    return starts;
  };
  const auto starts_from = [&](size_t base) HWY_ATTR {
    prefetch<kChunkBytes>(text + base);
    return anchor_starts(base,
                         read_chunk(hn::ScalableTag<uint8_t>(), filter, text + base, kChunkBytes, chunk));
  };

  if (size < kChunkBytes) {
    return stops_in(0, chunk.bytes,
                    anchor_starts(0, read_short_text(filter, text, size, chunk)) & UINT64_MAX << from);
  }
  const size_t last = size - kChunkBytes;
  for (; from < std::min(last, to); from += kStep) {
    if (stops_in(from, text + from, starts_from(from) & UINT64_MAX >> (64 - kStep))) return true;
  }
  if (from >= to) return false;
  std::memcpy(chunk.bytes, text + last, kChunkBytes);
  return stops_in(last, chunk.bytes, starts_from(last) & UINT64_MAX << (from - last));
}

template <Condition kCondition>
constexpr RunFilter::Kernel kKernels[] = {scan_runs<4, kCondition>, scan_runs<5, kCondition>,
                                          scan_runs<6, kCondition>, scan_runs<7, kCondition>,
                                          scan_runs<8, kCondition>};

}  // namespace

RunFilter::Kernel run_kernel(size_t length, Condition condition) {
  if (condition == Condition::kLongRunOrHead) {
    static_assert(RunFilter::kMinLength == 4 && RunFilter::Heads::kMaxAnchorLength == 5);
    return length == 4 ? scan_runs<4, Condition::kLongRunOrHead> : scan_runs<5, Condition::kLongRunOrHead>;
  }
  return (condition == Condition::kSeparator ? kKernels<Condition::kSeparator>
                                             : kKernels<Condition::kNone>)[length - RunFilter::kMinLength];
}

}  // namespace rk::search::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace rk::search {

HWY_EXPORT(run_kernel);

char RunFilter::shared_separator(const NeedleList& needles, Interrupt& interrupt) {
  constexpr size_t kSearchedBytes = 256;
  // What tells mail addresses apart stands before the @, not before the dot.
  for (const char separator : std::string_view("@.:/-_")) {
    uint32_t index = 0;
    for (; index < needles.size(); ++index) {
      const std::string_view head = needles[index].substr(0, kSearchedBytes);
      if (!head.empty() && head.find(separator) == head.npos) break;
      interrupt.advance();
    }
    if (index == needles.size()) return separator;
  }
  return kNoSeparator;
}

std::string_view RunFilter::anchor_range(std::string_view needle, size_t length, char separator) {
  size_t first = 0;
  size_t last = needle.size() - std::min(needle.size(), reach(length));
  if (separator != kNoSeparator) {
    const size_t at = needle.find(separator);
    first = at - std::min(at, kSeparatorReach - 1);
    last = std::clamp(last, first, at);
  }
  return needle.substr(first, last - first + length);
}

RunFilter::RunFilter(const NeedleList& needles, const AnchorTable& table, char separator,
                     Interrupt& interrupt)
    : separator_(separator) {
  const size_t length = table.anchor_length();
  assert(length >= kMinLength && length <= kMaxLength);
  const std::span<const Anchor> anchors = table.anchors();
  own_words_.reserve(anchors.size());
  words_.assign(word_count(anchors.size()), UINT64_MAX, interrupt);
  shift_ = 64 - std::countr_zero(words_.size());
  const size_t first = first_lane(length);
  for (const Anchor anchor : anchors) {
    const std::string_view bytes = needles[anchor.needle].substr(anchor.offset, reach(length));
    uint64_t head = 0;
    uint64_t allowed = bytes.size() < reach(length) ? UINT64_MAX << 8 * (bytes.size() - first) : 0;
    for (size_t at = 0; at < bytes.size(); ++at) {
      const uint8_t byte = bytes[at];
      alphabet_[byte & 15] |= alphabet_bit(byte);
      if (at < length) head |= uint64_t{byte} << 8 * at;
      if (at >= first) allowed |= uint64_t{lane_bit(byte)} << 8 * (at - first);
    }
    words_[hash(head, length) >> shift_] &= ~allowed;
    own_words_.push_back(~allowed);
    interrupt.advance();
  }
  Condition condition = Condition::kSeparator;
  if (separator == kNoSeparator)
    condition = find_heads(needles, table, interrupt) ? Condition::kLongRunOrHead : Condition::kNone;
  kernel_ = HWY_DYNAMIC_DISPATCH(run_kernel)(length, condition);
}

// False if the heads would not pay.
bool RunFilter::find_heads(const NeedleList& needles, const AnchorTable& table, Interrupt& interrupt) {
  constexpr size_t kBuckets = 8;
  // The longer the run, the less it gains by a further byte, and the fewer heads that is worth.
  constexpr std::pair<size_t, size_t> kMaxHeadsByRun[] = {{8, 24}, {7, 40}, {6, 64}};
  if (table.anchor_length() > Heads::kMaxAnchorLength) return false;
  for (const auto& [long_run, max_heads] : kMaxHeadsByRun) {
    Buffer<std::string_view, 80> found;
    for (const Anchor anchor : table.anchors()) {
      const std::string_view bytes = needles[anchor.needle].substr(anchor.offset);
      if (bytes.size() < long_run) found.push_back(bytes);
      if (found.size() > max_heads) break;
      interrupt.advance();
    }
    if (found.size() > max_heads) continue;
    // Heads that are alike share a bucket, where they let the least through.
    std::ranges::sort(found);
    for (size_t rank = 0; rank < found.size(); ++rank) {
      for (size_t at = 0; at < Heads::kBytes; ++at)
        heads_.buckets[at][found[rank][at] & 15] |= 1U << rank * kBuckets / found.size();
    }
    heads_.long_run = long_run;
    return true;
  }
  return false;
}

bool RunFilter::stops_at(const AnchorTable& table, Verifier& verifier, size_t position,
                         uint64_t lane_bits) const {
  const std::span<const Anchor> candidates = table.candidates(verifier.text().data() + position);
  if (candidates.empty()) return false;
  const uint64_t* own_word = &own_words_[candidates.data() - table.anchors().data()];
  for (const Anchor& anchor : candidates) {
    if ((*own_word++ & lane_bits) == 0 && verifier.stops_at({&anchor, 1}, position)) return true;
  }
  verifier.add_work(candidates.size());
  return verifier.is_over_budget();
}

}  // namespace rk::search
#endif
