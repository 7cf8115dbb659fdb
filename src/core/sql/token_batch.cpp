#include "core/sql/token_batch.h"

#include <algorithm>
#include <array>
#include <bit>
#include <cstring>

#include "core/base/vector_config.h"
#include "core/sql/block_tokens.h"
#include "core/sql/keywords.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/sql/token_batch.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace rk::sql::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

constexpr size_t kBlock = 64;
using Bytes = hn::CappedTag<uint8_t, kBlock>;
constexpr size_t kLanes = hn::MaxLanes(Bytes());
constexpr bool kHasMaskedLoads = HWY_ARCH_X86 && HWY_TARGET <= HWY_AVX3;

HWY_INLINE hn::Mask<Bytes> in_range(hn::Vec<Bytes> bytes, uint8_t first, uint8_t last) {
  return hn::Lt(hn::Sub(bytes, hn::Set(Bytes(), first)), hn::Set(Bytes(), last - first + 1));
}

HWY_INLINE hn::Mask<Bytes> is_operator_character(hn::Vec<Bytes> bytes) {
#if HWY_TARGET == HWY_SCALAR
  return hn::FirstN(Bytes(), std::string_view("+-*/<>=~!@#%^&|`?").find(bytes.raw) != std::string_view::npos);
#else
  // For each low nibble, a bit for each high nibble with which it makes an operator character.
  alignas(16) static constexpr uint8_t kByLow[16] = {0x50, 4, 0, 4, 0,    4,    4,    0,
                                                     0,    0, 4, 4, 0x88, 0x0C, 0xA8, 0x0C};
  alignas(16) static constexpr uint8_t kByHigh[16] = {1, 2, 4, 8, 0x10, 0x20, 0x40, 0x80};
  const Bytes d;
  const auto low = hn::TableLookupBytes(hn::LoadDup128(d, kByLow), hn::And(bytes, hn::Set(d, 15)));
  const auto high = hn::TableLookupBytes(hn::LoadDup128(d, kByHigh), hn::ShiftRight<4>(bytes));
  return hn::Ne(hn::And(low, high), hn::Zero(d));
#endif
}

// Also stores the block in lower case. Bytes past `available` count as spaces.
HWY_INLINE ByteClasses classify(const char* block, size_t available, char* lowered) {
  const Bytes d;
  const auto* source = reinterpret_cast<const uint8_t*>(block);
  alignas(kBlock) uint8_t padded[kBlock];
  if (!kHasMaskedLoads && available < kBlock) {
    std::memset(padded, ' ', kBlock);
    source = static_cast<const uint8_t*>(std::memcpy(padded, block, available));
  }
  ByteClasses is{};
  for (size_t lane = 0; lane < kBlock; lane += kLanes) {
#if HWY_ARCH_X86 && HWY_TARGET <= HWY_AVX3
    const auto present = hn::FirstN(d, std::min(available, kBlock));
    const auto bytes = hn::IfThenElse(present, hn::MaskedLoad(present, d, source), hn::Set(d, ' '));
#else
    const auto bytes = hn::LoadU(d, source + lane);
#endif
    const auto bits = [&](hn::Mask<Bytes> mask) HWY_ATTR {
      uint64_t stored = 0;
      hn::StoreMaskBits(d, mask, reinterpret_cast<uint8_t*>(&stored));
      return stored << lane;
    };
    const auto equal = [&](char byte) HWY_ATTR { return hn::Eq(bytes, hn::Set(d, byte)); };
    const auto upper = in_range(bytes, 'A', 'Z');
    const auto lower = hn::IfThenElse(upper, hn::Add(bytes, hn::Set(d, 'a' - 'A')), bytes);
    hn::StoreU(lower, d, reinterpret_cast<uint8_t*>(lowered) + lane);
    is.space |= bits(hn::Or(equal(' '), in_range(bytes, '\t', '\r')));
    is.word |= bits(hn::Or(hn::Or(in_range(lower, 'a', 'z'), equal('_')), hn::Gt(bytes, hn::Set(d, 0x7F))));
    is.upper |= bits(upper);
    is.digit |= bits(in_range(bytes, '0', '9'));
    is.dollar |= bits(equal('$'));
    is.dot |= bits(equal('.'));
    is.colon |= bits(equal(':'));
    is.single_quote |= bits(equal('\''));
    is.double_quote |= bits(equal('"'));
    is.operator_character |= bits(is_operator_character(bytes));
    is.comment_first |= bits(hn::Or(equal('-'), equal('/')));
    is.comment_second |= bits(hn::Or(equal('-'), equal('*')));
    is.glues |= bits(hn::Or(equal('&'), equal('?')));
  }
  is.word |= is.digit | is.dollar;
  return is;
}

HWY_INLINE uint64_t running_parity(uint64_t bits) {
#if HWY_ARCH_X86 && HWY_TARGET <= HWY_SSE4
  const hn::Full128<uint64_t> d;
  const auto lanes = hn::ZeroExtendVector(d, hn::Set(hn::Full64<uint64_t>(), bits));
  return hn::GetLane(hn::CLMulLower(lanes, hn::Set(d, UINT64_MAX)));
#else
  for (unsigned shift = 1; shift < 64; shift *= 2) bits ^= bits << shift;
  return bits;
#endif
}

// Writes base plus the place of each of the first `count` bits, and some rubbish after them.
HWY_INLINE void store_places(uint64_t bits, size_t count, size_t base, uint16_t* places) {
#if HWY_ARCH_X86 && HWY_TARGET <= HWY_AVX3_DL
  const Bytes d;
  const hn::Repartition<uint16_t, Bytes> wide;
  const auto packed = hn::Compress(hn::Iota(d, 0), hn::LoadMaskBits(d, reinterpret_cast<uint8_t*>(&bits)));
  hn::StoreU(hn::Add(hn::PromoteTo(wide, hn::LowerHalf(packed)), hn::Set(wide, base)), wide, places);
  if (count > kBlock / 2) {
    const auto upper = hn::UpperHalf(hn::Half<Bytes>(), packed);
    hn::StoreU(hn::Add(hn::PromoteTo(wide, upper), hn::Set(wide, base)), wide, places + kBlock / 2);
  }
#else
  const auto store = [&](size_t from, size_t how_many) HWY_ATTR {
#pragma GCC unroll 16
    for (size_t i = 0; i < how_many; ++i, bits &= bits - 1) places[from + i] = base + std::countr_zero(bits);
  };
  store(0, 16);
  for (size_t done = 16; done < count; done += 8) store(done, 8);
#endif
}

constexpr auto kKeyMasks = [] {
  std::array<uint64_t, kBlock> masks{};
  for (size_t size = 0; size < kBlock; ++size)
    masks[size] = size >= 8 ? UINT64_MAX : (uint64_t{1} << (8 * size)) - 1;
  return masks;
}();

HWY_NOINLINE void settle_long_word(TokenBatch& batch, size_t index) {
  const std::string_view text(batch.lowered + batch.starts[index], batch.lowered + batch.ends[index]);
  if (text[0] >= 'a' && text[0] <= 'z' && !batch.is_unquoted(index)) batch.kinds[index] = kind_of_word(text);
}

// Branches only for rare tokens.
HWY_NOINLINE void find_kinds(TokenBatch& batch, size_t count) {
  const KeywordTable& table = kKeywordTable;
  for (size_t i = 0; i < count; ++i) {
    const size_t start = batch.starts[i];
    const size_t end = batch.ends[i];
    uint64_t key;
    std::memcpy(&key, batch.lowered + start, sizeof key);
    size_t row = KeywordTable::kEntries + (key & 0xFF);
    const size_t size = std::min(end - start, kBlock - 1);
    key &= kKeyMasks[size];
    size_t entry = table.entry_in_slot[KeywordTable::slot_of(key, size)];
    asm("" : "+r"(row), "+r"(entry));  // With both at hand, GCC selects instead of branching.
    row = table.keys[entry] == key ? entry : row;
    asm("" : "+r"(row));
    batch.kinds[i] = table.batch_kinds[row][batch.lowered[end] == '"'];
    if (batch.kinds[i] == Kind::kUnsure) [[unlikely]] {
      settle_long_word(batch, i);
    }
  }
  batch.kinds[count] = Kind::kUnsure;
}

// Where the text goes on after the batch's last token, but not before `earliest`.
HWY_INLINE size_t after_last_token(const TokenBatch& batch, size_t earliest) {
  const size_t last = batch.count - 1;
  return batch.count > 0 && batch.ends[last] > earliest ? batch.ends[last] + batch.is_unquoted(last)
                                                        : earliest;
}

// Adds tokens from `from`, which is between tokens, up to trouble or the end of the window. Returns where it
// stopped, between tokens again.
HWY_INLINE size_t add_by_masks(TokenBatch& batch, std::string_view text, size_t from, uint64_t& capitals) {
  const size_t limit = std::min(text.size(), TokenBatch::kWindow);
  size_t started = batch.count;
  size_t ended = batch.count;
  uint64_t string_is_open = 0;  // All ones or none.
  uint64_t name_is_open = 0;
  uint64_t trouble = 0;
  size_t at = from;
  for (uint64_t fresh = 1; at < limit && trouble == 0; at += kBlockStride, fresh = 0) {
    const ByteClasses is = classify(text.data() + at, text.size() - at, batch.lowered + at);
    const uint64_t in_string = running_parity(is.single_quote) ^ string_is_open;
    const uint64_t in_name = running_parity(is.double_quote) ^ name_is_open;
    string_is_open = static_cast<int64_t>(in_string << (kBlock - kBlockStride)) >> 63;
    name_is_open = static_cast<int64_t>(in_name << (kBlock - kBlockStride)) >> 63;
    capitals |= is.upper & in_name;

    const BlockTokens found = find_block_tokens(is, in_string, in_name, fresh);
    trouble = found.trouble;
    const size_t starts = std::popcount(found.starts);
    const size_t ends = std::popcount(found.ends & (trouble - 1) & ~trouble);
    store_places(found.starts, starts, at, batch.starts + started);
    store_places(found.ends, ends, at, batch.ends + ended);
    started += starts;
    ended += ends;
  }
  batch.count = ended;
  return trouble == 0 && started == ended && at >= text.size() ? text.size() : after_last_token(batch, from);
}

// Lets the lexer measure one token or comment. False if that would leave the window.
HWY_NOINLINE bool add_by_lexer(TokenBatch& batch, Lexer& lexer) {
  const Token token = lexer.next_or_comment();
  if (token.kind == Kind::kEnd || is_comment(token)) return true;
  const char* end = std::max(token.end(), lexer.operator_run_end(token.begin()));
  const bool fits = static_cast<size_t>(end - batch.source) <= TokenBatch::kWindow;
  lexer.seek(fits ? end : token.begin());
  if (!fits) return false;
  batch.starts[batch.count] = token.begin() - batch.source;
  batch.ends[batch.count] = end - batch.source;
  // find_kinds takes these bytes for a string, or for something that it does not know.
  std::memset(batch.lowered + batch.starts[batch.count], token.kind == Kind::kString ? '\'' : '\\',
              sizeof(uint64_t));
  batch.lowered[batch.ends[batch.count++]] = ' ';
  return true;
}

// A name with capitals gets them back, and its quotes.
HWY_NOINLINE void restore_capitals(TokenBatch& batch) {
  for (size_t i = 0; i < batch.count; ++i) {
    const size_t start = batch.starts[i];
    const size_t size = batch.ends[i] - start;
    if (!batch.is_unquoted(i) || std::memcmp(batch.lowered + start, batch.source + start, size) == 0)
      continue;
    std::memcpy(batch.lowered + start, batch.source + start, size);
    --batch.starts[i];
    ++batch.ends[i];
  }
}

}  // namespace

void fill_batch(TokenBatch& batch, Lexer& lexer) {
  const std::string_view text = lexer.rest();
  const size_t limit = std::min(text.size(), TokenBatch::kWindow);
  batch.source = text.data();
  batch.count = 0;
  uint64_t capitals = 0;
  size_t at = 0;
  for (bool fitted = true; fitted && at < limit;) {
    at = add_by_masks(batch, text, at, capitals);
    lexer.seek(text.data() + at);
    if (at >= limit) break;
    fitted = add_by_lexer(batch, lexer);
    at = lexer.position() - text.data();
  }
  batch.ends_text = at == text.size();
  if (capitals != 0) restore_capitals(batch);
  find_kinds(batch, batch.count);
}

}  // namespace rk::sql::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace rk::sql {

HWY_EXPORT(fill_batch);

void TokenBatch::fill(Lexer& lexer) { HWY_DYNAMIC_DISPATCH(fill_batch)(*this, lexer); }

}  // namespace rk::sql
#endif
