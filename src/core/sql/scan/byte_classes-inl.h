// Sorts 64 bytes into classes. Compiled once for each vector target, so Highway's toggle is its include
// guard. There are two versions of classify(), with and without AVX-512's byte permutes.
//
//                    Id='a' -- 1
//   is.word          11..1.....1
//   is.upper         1..........
//   is.single_quote  ...1.1.....
//   string_parity    ...11......
//   run_goes_on      1......1...
//   hard_pair        ....1..1...   the first is inside quotes, where it does not count
//
// test/unit/sql/properties_test.cpp tries every pair of bytes on every target against the lexer.
#if defined(RK_BYTE_CLASSES_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef RK_BYTE_CLASSES_INL_H
#undef RK_BYTE_CLASSES_INL_H
#else
#define RK_BYTE_CLASSES_INL_H
#endif

#include <hwy/highway.h>

#include <algorithm>
#include <array>
#include <bit>
#include <cstring>
#include <string_view>

#include "core/sql/lex/keywords.h"
#include "core/sql/lex/token.h"
#include "core/sql/scan/block_tokens.h"
#include "core/sql/scan/token_batch.h"

HWY_BEFORE_NAMESPACE();
namespace rk::sql::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

constexpr size_t kBlock = 64;
using Bytes = hn::CappedTag<uint8_t, kBlock>;
constexpr size_t kLanes = hn::MaxLanes(Bytes());

#undef RK_HAS_MASKED_LOADS
#undef RK_HAS_BYTE_PERMUTES
#define RK_HAS_MASKED_LOADS (HWY_ARCH_X86 && HWY_TARGET <= HWY_AVX3)
#define RK_HAS_BYTE_PERMUTES (HWY_ARCH_X86 && HWY_TARGET <= HWY_AVX3_DL)

#undef RK_INLINE_LAMBDA
#define RK_INLINE_LAMBDA HWY_ATTR __attribute__((always_inline))

struct Block {
#if RK_HAS_BYTE_PERMUTES
  // The kind of a token that starts at each byte. Only longer operators and some words need a lookup.
  __m512i simple_kinds;
  uint64_t needs_lookup;
#endif
  ByteClasses is;
  bool has_backslash;
};

// Bit i of the result is the parity of bits 0 to i. Multiplying by all ones without carries gives that.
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

// Calls visit(bytes, lane) for each vector of the block at `at`. Bytes past the text count as spaces.
template <class Visit>
HWY_INLINE void for_each_vector(std::string_view text, size_t at, Visit visit) {
  const Bytes d;
  const size_t available = text.size() - at;
  const auto* source = reinterpret_cast<const uint8_t*>(text.data() + at);
#if RK_HAS_MASKED_LOADS
  const auto present = hn::FirstN(d, std::min(available, kBlock));
  visit(hn::IfThenElse(present, hn::MaskedLoad(present, d, source), hn::Set(d, ' ')), 0);
#else
  alignas(kBlock) uint8_t padded[2 * kBlock];
  if (available < kBlock) {
    // A copy of fixed size is much the quicker, where the text has that many bytes.
    std::memset(padded + kBlock, ' ', kBlock);
    if (text.size() >= kBlock) {
      std::memcpy(padded, source + available - kBlock, kBlock);
    } else if (constexpr size_t kHalf = kBlock / 2; available >= kHalf) {
      std::memcpy(padded + kBlock - available, source, kHalf);
      std::memcpy(padded + kHalf, source + available - kHalf, kHalf);
    } else {
      std::memcpy(padded + kBlock - available, source, available);
    }
    source = padded + kBlock - available;
  }
#pragma GCC unroll 4
  for (size_t lane = 0; lane < kBlock; lane += kLanes) visit(hn::LoadU(d, source + lane), lane);
#endif
}

HWY_INLINE uint64_t bits_of(hn::Mask<Bytes> mask) {
  uint64_t stored = 0;
  hn::StoreMaskBits(Bytes(), mask, reinterpret_cast<uint8_t*>(&stored));
  return stored;
}

// `from` starts a `--` comment. Skips it and the lines after it that are comments or empty. If they run
// past `limit` it stops at their last line break, or at `from`.
//
//                -- a|--||b -- c      where | is a line break
//   breaks       ....1..11......
//   other_lines  .........1.....
HWY_INLINE size_t skip_line_comments(std::string_view text, size_t from, size_t limit) {
  for (size_t at = from; at < limit; at += kBlockStride) {
    uint64_t breaks = 0;
    uint64_t dashes = 0;
    for_each_vector(text, at, [&](hn::Vec<Bytes> bytes, size_t lane) RK_INLINE_LAMBDA {
      const auto equal = [&](char byte) HWY_ATTR { return hn::Eq(bytes, hn::Set(Bytes(), byte)); };
      breaks |= bits_of(hn::Or(equal('\n'), equal('\r'))) << lane;
      dashes |= bits_of(equal('-')) << lane;
    });
    const uint64_t other_lines = breaks << 1 & ~breaks & ~(dashes & dashes >> 1) & kOwnBytes;
    if (other_lines != 0) return at + std::countr_zero(other_lines);
    if (breaks != 0) from = at + std::bit_width(breaks) - 1;
  }
  return limit == text.size() ? limit : from;
}

#if RK_HAS_BYTE_PERMUTES

// Highway has no lookup in a table of 128 bytes. With one, a block takes half the instructions.
struct ByteTables {
  enum : uint8_t {
    kWord = 1,
    kOperator = 2,
    kColon = 4,
    kSingleQuote = 8,
    kDigit = 16,
    kUpper = 32,
    kSpace = 64
  };
  static constexpr uint8_t kRuns = kWord | kOperator | kColon | kSingleQuote;
  static constexpr uint8_t kCommentPair = 1;

  uint8_t classes[128];
  // A bit for each kind of hard pair: a pair is hard if its bytes have one in common.
  uint8_t first_of_pair[128];
  uint8_t second_of_pair[128];
  uint8_t next_lane[kBlock];
};

alignas(kBlock) inline constexpr ByteTables kByteTables = [] {
  ByteTables tables{};
  for (uint8_t byte = 0; byte < 128; ++byte) {
    const auto c = static_cast<char>(byte);
    const auto bits = [](auto... tests) {
      uint8_t set = 0;
      uint8_t bit = 0;
      ((set |= tests << bit++), ...);
      return set;
    };
    const bool is_quote = is_any(c, '\'', '"');
    tables.classes[byte] = bits(continues_word(c), is_operator_character(c), c == ':', c == '\'', is_digit(c),
                                c != to_lower(c), is_space(c));
    tables.first_of_pair[byte] = bits(is_any(c, '-', '/'), c == '.', c == '"', continues_word(c), c == '$',
                                      c == ':', is_any(c, '&', '?'));
    tables.second_of_pair[byte] =
        bits(is_any(c, '-', '*'), c == '.', c == '"' || is_digit(c), c == '$' || is_quote, !is_digit(c),
             is_operator_character(c), is_digit(c) || is_quote);
    tables.next_lane[byte % kBlock] = byte + 1;
  }
  return tables;
}();

// Both ignore the high bits of an index.
HWY_INLINE __m512i look_up_in_64(const uint8_t* table, __m512i indexes) {
  return _mm512_maskz_permutexvar_epi8(UINT64_MAX, indexes, _mm512_loadu_si512(table));
}
HWY_INLINE __m512i look_up_in_128(const uint8_t* table, __m512i indexes) {
  return _mm512_permutex2var_epi8(_mm512_loadu_si512(table), indexes, _mm512_loadu_si512(table + kBlock));
}

// The bits from which a run goes on for TokenBatch::kLongestText bits, or to the end of the block.
HWY_INLINE uint64_t may_start_long_run(uint64_t bits) {
  for (size_t shift = 1; shift < TokenBatch::kLongestText; shift *= 2)
    bits &= static_cast<int64_t>(bits) >> shift;
  return bits;
}

// Also stores the block in lower case. Bytes past the text count as spaces. True if a comment may start in
// it.
HWY_INLINE bool classify(std::string_view text, size_t at, char* lowered, Block& classified) {
  const __m512i bytes = _mm512_mask_loadu_epi8(
      _mm512_set1_epi8(' '), _bzhi_u64(UINT64_MAX, std::min(text.size() - at, kBlock)), text.data() + at);
  // Bytes beyond ASCII are letters.
  const uint64_t beyond_ascii = _mm512_movepi8_mask(bytes);
  const __m512i ascii = _mm512_mask_mov_epi8(bytes, beyond_ascii, _mm512_set1_epi8('a'));
  const auto look_up = [&](const uint8_t* table) HWY_ATTR { return look_up_in_128(table, ascii); };
  const auto of_next = [](__m512i values) HWY_ATTR {
    return _mm512_maskz_permutexvar_epi8(UINT64_MAX >> 1, _mm512_load_si512(kByteTables.next_lane), values);
  };
  const __m512i classes = look_up(kByteTables.classes);
  const auto of_class = [&](uint8_t bit)
                            HWY_ATTR { return _mm512_test_epi8_mask(classes, _mm512_set1_epi8(bit)); };
  const auto equal = [&](char byte)
                         HWY_ATTR { return _mm512_cmpeq_epi8_mask(bytes, _mm512_set1_epi8(byte)); };
  static_assert(ByteTables::kUpper == 'a' - 'A');
  const __m512i lower = bytes | (classes & _mm512_set1_epi8(ByteTables::kUpper));
  _mm512_storeu_si512(lowered, lower);

  ByteClasses is;
  is.space = of_class(ByteTables::kSpace);
  is.word = of_class(ByteTables::kWord);
  is.upper = of_class(ByteTables::kUpper);
  is.digit = of_class(ByteTables::kDigit);
  is.dollar = equal('$');
  is.dot = equal('.');
  is.single_quote = of_class(ByteTables::kSingleQuote);
  is.double_quote = equal('"');
  is.string_parity = running_parity(is.single_quote);
  is.run_goes_on = _mm512_test_epi8_mask(classes & _mm512_set1_epi8(ByteTables::kRuns), of_next(classes));
  const __m512i pairs = look_up(kByteTables.first_of_pair) & of_next(look_up(kByteTables.second_of_pair));
  is.hard_pair = _mm512_test_epi8_mask(pairs, pairs);
  classified.is = is;
  classified.has_backslash = equal('\\') != 0;

  const KeywordTable& table = kKeywordTable;
  classified.simple_kinds = look_up(reinterpret_cast<const uint8_t*>(table.simple_kinds));
  // KeywordTable's filter of prefixes, at every byte.
  const __m512i second = of_next(_mm512_maskz_mov_epi8(is.word, lower));
  const __m512i row = _mm512_add_epi8(look_up_in_64(table.prefix_offsets, lower), second);
  const uint64_t may_start_keyword = _mm512_test_epi8_mask(look_up_in_128(table.prefix_rows, row),
                                                           look_up_in_64(table.prefix_bits, of_next(second)));
  const uint64_t word_start = is.word & ~(is.digit | is.dollar);
  classified.needs_lookup = ((may_start_keyword | may_start_long_run(is.word)) & word_start) | beyond_ascii |
                            (is.run_goes_on & ~(is.word | is.single_quote));
  return _mm512_test_epi8_mask(pairs, _mm512_set1_epi8(ByteTables::kCommentPair)) != 0;
}

#else

// Vectors of one byte in every lane. classify() needs more of them than AVX2 has registers, and GCC would
// build each one anew in three instructions. From a table that it cannot see into, they cost none.
class Splats {
 public:
  Splats() { asm("" : "+r"(table_)); }

  HWY_INLINE hn::Vec<Bytes> of(uint8_t byte) const { return hn::Load(Bytes(), (*table_)[byte].data()); }

  // Moves the range to the lowest signed values, since only those compare in one instruction.
  HWY_INLINE hn::Mask<Bytes> in_range(hn::Vec<Bytes> bytes, uint8_t first, uint8_t last) const {
    const hn::RebindToSigned<Bytes> as_signed;
    const auto moved = hn::BitCast(as_signed, hn::Add(bytes, of(0x80 - first)));
    return hn::RebindMask(Bytes(), hn::Lt(moved, hn::BitCast(as_signed, of(0x80 + last - first + 1))));
  }

 private:
  using Table = std::array<std::array<uint8_t, kLanes>, 256>;
  alignas(kBlock) static constexpr Table kTable = [] {
    Table table{};
    for (size_t byte = 0; byte < table.size(); ++byte) table[byte].fill(byte);
    return table;
  }();

  const Table* table_ = &kTable;
};

HWY_INLINE hn::Mask<Bytes> are_no_operators(hn::Vec<Bytes> bytes) {
#if HWY_TARGET == HWY_SCALAR
  return hn::FirstN(Bytes(), !is_operator_character(static_cast<char>(bytes.raw)));
#else
  // For each low nibble, a bit for each high nibble with which it makes an operator character.
  // `+` is 0x2B, so kByLow[0xB] has the bit kByHigh[2].
  alignas(16) static constexpr uint8_t kByLow[16] = {0x50, 4, 0, 4, 0,    4,    4,    0,
                                                     0,    0, 4, 4, 0x88, 0x0C, 0xA8, 0x0C};
  alignas(16) static constexpr uint8_t kByHigh[16] = {1, 2, 4, 8, 0x10, 0x20, 0x40, 0x80};
  const Bytes d;
  const auto low = hn::TableLookupBytes(hn::LoadDup128(d, kByLow), hn::And(bytes, hn::Set(d, 15)));
  const auto high = hn::TableLookupBytes(hn::LoadDup128(d, kByHigh), hn::ShiftRight<4>(bytes));
  return hn::Eq(hn::And(low, high), hn::Zero(d));
#endif
}

// Also stores the block in lower case. Bytes past the text count as spaces. True if a comment may start in
// it.
HWY_INLINE bool classify(std::string_view text, size_t at, char* lowered, Block& classified) {
  const Bytes d;
  const hn::RebindToSigned<Bytes> as_signed;
  const Splats splats;
  hn::Vec<Bytes> vectors[kBlock / kLanes];
  for_each_vector(
      text, at, [&](hn::Vec<Bytes> bytes, size_t lane) RK_INLINE_LAMBDA { vectors[lane / kLanes] = bytes; });
  // A class at a time, since the halves of all would not fit the registers.
  const auto where = [&](auto test) RK_INLINE_LAMBDA {
    uint64_t bits = 0;
#pragma GCC unroll 4
    for (size_t lane = 0; lane < kBlock; lane += kLanes)
      bits |= bits_of(test(vectors[lane / kLanes])) << lane;
    asm("" : "+r"(bits));
    return bits;
  };
  const auto equal = [&](char byte) RK_INLINE_LAMBDA {
    return where([&](auto bytes) RK_INLINE_LAMBDA { return hn::Eq(bytes, splats.of(byte)); });
  };
  const auto either = [&](char one, char other) RK_INLINE_LAMBDA {
    return where([&](auto bytes) RK_INLINE_LAMBDA {
      return hn::Or(hn::Eq(bytes, splats.of(one)), hn::Eq(bytes, splats.of(other)));
    });
  };
  const auto pair = [](uint64_t first, uint64_t second) { return first & (second >> 1); };

  ByteClasses is;
  const uint64_t comment = pair(either('-', '/'), either('-', '*'));
  const uint64_t colon = equal(':');
  const uint64_t operator_character =
      ~where([](auto bytes) RK_INLINE_LAMBDA { return are_no_operators(bytes); });
  is.run_goes_on = pair(operator_character, operator_character) | pair(colon, colon);
  is.hard_pair = comment | pair(colon, operator_character);

  is.digit = where([&](auto bytes) RK_INLINE_LAMBDA { return splats.in_range(bytes, '0', '9'); });
  is.single_quote = equal('\'');
  is.double_quote = equal('"');
  const uint64_t quote = is.single_quote | is.double_quote;
  is.hard_pair |=
      pair(either('&', '?'), is.digit | quote) | pair(is.double_quote, is.double_quote | is.digit);

  is.upper = where([&](auto& bytes) RK_INLINE_LAMBDA {
    const auto upper = splats.in_range(bytes, 'A', 'Z');
    bytes = hn::Or(bytes, hn::And(hn::VecFromMask(d, upper), splats.of(kCaseOffset)));
    hn::StoreU(bytes, d, reinterpret_cast<uint8_t*>(lowered) + (&bytes - vectors) * kLanes);
    return upper;
  });
  is.dollar = equal('$');
  is.word =
      is.digit | is.dollar | where([&](auto bytes) RK_INLINE_LAMBDA {
        const auto beyond_ascii =
            hn::RebindMask(d, hn::Lt(hn::BitCast(as_signed, bytes), hn::Zero(as_signed)));
        return hn::Or(hn::Or(splats.in_range(bytes, 'a', 'z'), hn::Eq(bytes, splats.of('_'))), beyond_ascii);
      });
  is.dot = equal('.');
  is.run_goes_on |= pair(is.word, is.word) | pair(is.single_quote, is.single_quote);
  is.hard_pair |= pair(is.dot, is.dot) | pair(is.word, is.dollar | quote) | pair(is.dollar, ~is.digit);
  is.space = where([&](auto bytes) RK_INLINE_LAMBDA {
    return hn::Or(hn::Eq(bytes, splats.of(' ')), splats.in_range(bytes, '\t', '\r'));
  });
  is.string_parity = running_parity(is.single_quote);
  classified.is = is;
  classified.has_backslash = equal('\\') != 0;
  return comment != 0;
}

#endif

}  // namespace rk::sql::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
