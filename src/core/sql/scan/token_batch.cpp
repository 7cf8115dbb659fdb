// Fills a batch by turns from the masks of block_tokens.h and, where those report trouble, from the lexer:
//
//   SELECT "id", E'a' /* b */ FROM "T"
//
//   token    select    id      ,        E'a'      from    "T"
//   kind     kSelect   kName   kComma   kString   kFrom   kQuotedName
//   from     masks     masks   masks    lexer     masks   masks, then restore_quotes
//
// test/unit/sql/properties_test.cpp and fast_paths_test.cpp compare every vector target with the lexer.
#include "core/sql/scan/token_batch.h"

#include <algorithm>
#include <array>
#include <bit>
#include <cassert>
#include <cstring>

#include "core/base/vector_config.h"
#include "core/sql/lex/keywords.h"
#include "core/sql/scan/block_tokens.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/sql/scan/token_batch.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "core/sql/scan/byte_classes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace rk::sql::HWY_NAMESPACE {
namespace {

constexpr size_t kBlocksAhead = RK_HAS_BYTE_PERMUTES ? 8 : 1;

// All the bits below the lowest of `bits`.
constexpr uint64_t before_first(uint64_t bits) { return (bits - 1) & ~bits; }

#if !RK_HAS_BYTE_PERMUTES
// For each byte, where its bits are: 0b10010 has 1 and 4.
struct PlacesInByte {
  uint8_t places[256][8];
  size_t sizes[256];  // In bytes, of that many offsets.
  uint16_t eights[8];
};
alignas(64) constexpr PlacesInByte kPlacesInByte = [] {
  PlacesInByte table{};
  for (unsigned byte = 0; byte < std::size(table.places); ++byte) {
    for (unsigned bits = byte, i = 0; bits != 0; bits &= bits - 1)
      table.places[byte][i++] = std::countr_zero(bits);
    table.sizes[byte] = std::popcount(byte) * sizeof(uint16_t);
  }
  std::ranges::fill(table.eights, 8);
  return table;
}();
#endif

// Writes base plus the place of each bit, and then some entries that mean nothing.
HWY_INLINE void store_places(uint64_t bits, size_t base, uint16_t* places) {
#if RK_HAS_BYTE_PERMUTES
  const Bytes d;
  const hn::Repartition<uint16_t, Bytes> wide;
  const auto packed = hn::Compress(hn::Iota(d, 0), hn::LoadMaskBits(d, reinterpret_cast<uint8_t*>(&bits)));
  hn::StoreU(hn::Add(hn::PromoteTo(wide, hn::LowerHalf(packed)), hn::Set(wide, base)), wide, places);
  if (static_cast<size_t>(std::popcount(bits)) > kBlock / 2) {
    const auto upper = hn::UpperHalf(hn::Half<Bytes>(), packed);
    hn::StoreU(hn::Add(hn::PromoteTo(wide, upper), hn::Set(wide, base)), wide, places + kBlock / 2);
  }
#else
  const hn::CappedTag<uint16_t, 8> d;
  // Hidden from GCC, which would shift each byte out of a register and build each base anew.
  auto bytes = std::bit_cast<std::array<uint8_t, sizeof bits> >(bits);
  const PlacesInByte* table = &kPlacesInByte;
  asm("" : "+m"(bytes));
  asm("" : "+r"(table));
  const auto eight = hn::LoadU(d, table->eights);
  auto bases = hn::Set(d, base);
#pragma GCC unroll 8
  for (const size_t byte : bytes) {
    for (size_t lane = 0; lane < 8; lane += hn::MaxLanes(d)) {
      const auto found = hn::LoadU(hn::Rebind<uint8_t, decltype(d)>(), &table->places[byte][lane]);
      hn::StoreU(hn::Add(hn::PromoteTo(d, found), bases), d, places + lane);
    }
    bases = hn::Add(bases, eight);
    places = reinterpret_cast<uint16_t*>(reinterpret_cast<char*>(places) + table->sizes[byte]);
  }
#endif
}

// The indexes of the tokens whose kind must be looked up. Without byte permutes that is all of them.
struct Lookups {
  size_t count = 0;
  uint16_t indexes[TokenBatch::kCapacity];
};

static_assert(TokenBatch::kCapacity <= sizeof KeywordTable::entry_in_slot);

// By the size of a token, which is never more than the window. Only the first few are ever in the cache.
struct BySize {
  uint64_t key_masks[TokenBatch::kCapacity];
  uint16_t reasons[TokenBatch::kCapacity];
};
constexpr BySize kBySize = [] {
  BySize table{};
  for (size_t size = 0; size < KeywordTable::kSizeLimit; ++size)
    table.key_masks[size] = size >= sizeof(uint64_t) ? UINT64_MAX : (uint64_t{1} << (8 * size)) - 1;
  for (size_t size = TokenBatch::kLongestText + 1; size < TokenBatch::kCapacity; ++size)
    table.reasons[size] = KeywordTable::kIfLong;
  return table;
}();

// Which of KeywordTable's reasons for a closer look apply, by the byte after a token.
constexpr auto kReasonsByFollowingByte = [] {
  std::array<uint16_t, 256> reasons{};
  reasons.fill(KeywordTable::kAlways);
  reasons['"'] |= KeywordTable::kIfQuoted;
  return reasons;
}();

// Moves the borders of an unquoted token out to its quotes.
HWY_INLINE void include_quotes(TokenBatch& batch, size_t index) {
  --batch.starts[index];
  ++batch.ends[index];
}

// For a word that is long, or is a keyword in quotes. `likely` is the kind that its key gave.
HWY_NOINLINE Kind settle_word(TokenBatch& batch, size_t index, Kind likely) {
  const std::string_view word = batch.token(index).text;
  if (word.size() > TokenBatch::kLongestText) return Kind::kUnsure;
  const bool is_whole_key = word.size() <= sizeof(uint64_t);
  const Kind kind = is_whole_key ? likely : kind_of_long_word(word);
  if (!batch.is_unquoted(index)) return kind;
  if (!is_reserved(kind)) return is_whole_key || is_column_word(word) ? Kind::kQuotedColumnWord : kind;
  include_quotes(batch, index);
  return Kind::kQuotedName;
}

// Branches only for rare tokens.
HWY_INLINE void find_kind(TokenBatch& batch, size_t i, const KeywordTable& table) {
  const size_t start = batch.starts[i];
  const size_t end = batch.ends[i];
  uint64_t key;
  std::memcpy(&key, batch.lowered + start, sizeof key);
  const auto following = static_cast<uint8_t>(batch.lowered[end]);
  uint32_t kind = table.kinds_by_first_byte[key & 0xFF];
  key &= kBySize.key_masks[end - start];
  const size_t entry = table.entry_in_slot[KeywordTable::slot_of(key, end - start)];
  uint32_t entry_kind = table.entry_kinds[entry];
  asm("" : "+r"(kind), "+r"(entry_kind));  // With both at hand, GCC selects instead of branching.
  kind = table.keys[entry] == key ? entry_kind : kind;
  batch.kinds[i] = static_cast<Kind>(kind);
  const uint16_t reasons = kReasonsByFollowingByte[following] | kBySize.reasons[end - start];
  if ((static_cast<uint16_t>(kind) & reasons) != 0) [[unlikely]] {
    batch.kinds[i] = settle_word(batch, i, batch.kinds[i]);
  }
}

HWY_INLINE void find_kinds(TokenBatch& batch, const Lookups& lookups) {
  const KeywordTable& table = kKeywordTable;
  const size_t count = RK_HAS_BYTE_PERMUTES ? lookups.count : batch.count;
  for (size_t i = 0; i < count; ++i) find_kind(batch, RK_HAS_BYTE_PERMUTES ? lookups.indexes[i] : i, table);
  batch.kinds[batch.count] = Kind::kUnsure;
}

// Where the text goes on after the batch's last token, but not before `earliest`.
HWY_INLINE size_t after_last_token(const TokenBatch& batch, size_t earliest) {
  const size_t last = batch.count - 1;
  return batch.count > 0 && batch.ends[last] > earliest ? batch.ends[last] + batch.is_unquoted(last)
                                                        : earliest;
}

// Gives back their quotes to the names that end at `closing_quotes`. `ends` has the ends of all the block's
// tokens, the first of which is `first`.
HWY_INLINE void restore_quotes(TokenBatch& batch, uint64_t closing_quotes, uint64_t ends, size_t first) {
  for (; closing_quotes != 0; closing_quotes &= closing_quotes - 1) {
    const size_t index = first + std::popcount(ends & before_first(closing_quotes));
    include_quotes(batch, index);
    const bool fits = batch.ends[index] <= batch.starts[index] + TokenBatch::kLongestText;
    batch.kinds[index] = fits ? Kind::kQuotedName : Kind::kUnsure;
  }
}

HWY_INLINE void restore_capitals(const char* block, uint64_t capitals, char* lowered) {
#if RK_HAS_BYTE_PERMUTES
  _mm512_mask_storeu_epi8(lowered, capitals, _mm512_maskz_loadu_epi8(capitals, block));
#else
  for (; capitals != 0; capitals &= capitals - 1)
    lowered[std::countr_zero(capitals)] = block[std::countr_zero(capitals)];
#endif
}

// Whether a token that ends right at trouble is whole all the same, as the comma in `,E'a'` or `,.5` is.
HWY_INLINE bool is_sure_border(std::string_view text, size_t trouble) {
  return continues_word(text[trouble]) ||
         (text[trouble] != '"' && is_any(text[trouble - 1], '(', ')', ',', ';'));
}

HWY_INLINE bool starts_comment(std::string_view text, size_t at) {
  return at + 1 < text.size() &&
         (std::memcmp(&text[at], "/*", 2) == 0 || std::memcmp(&text[at], "--", 2) == 0);
}

// Takes back the tokens that trouble has spoiled in the block at `at`, which is the last one added. Returns
// where the text goes on.
HWY_INLINE size_t stop_at_trouble(TokenBatch& batch, std::string_view text, size_t from, size_t at,
                                  uint64_t ends, uint64_t trouble, size_t started) {
  const size_t place = std::countr_zero(trouble);
  const bool has_whole_token = (ends >> place & 1) != 0 && is_sure_border(text, at + place);
  batch.count -= std::popcount(ends >> place) - has_whole_token;
  const bool token_starts_there = started > batch.count && batch.starts[batch.count] == at + place;
  return token_starts_there && starts_comment(text, at + place) ? at + place : after_last_token(batch, from);
}

// Adds tokens from `from`, which is between tokens, up to trouble or the end of the window. Returns where it
// stopped, between tokens again.
HWY_INLINE size_t add_by_masks(TokenBatch& batch, std::string_view text, size_t from, size_t limit,
                               [[maybe_unused]] Lookups& lookups) {
  size_t started = batch.count;
  size_t ended = batch.count;
  uint64_t string_is_open = 0;  // All ones or none.
  uint64_t name_is_open = 0;
  KeptNames kept_names;
  size_t at = from;
  // With byte permutes, vector work runs a few blocks ahead of the bit arithmetic, which would otherwise
  // crowd it out while waiting. It does not run ahead into a comment, which will be skipped.
  Block classified[kBlocksAhead];
  const Block* next = nullptr;
  const Block* last = nullptr;
  for (uint64_t is_first = 1; at < limit; at += kBlockStride, is_first = 0) {
    if constexpr (kBlocksAhead == 1) {
      classify(text, at, batch.lowered + at, classified[0]);
      next = classified;
    } else if (next == last) {
      Block* block = classified;
      const size_t end = std::min(limit, at + kBlocksAhead * kBlockStride);
      for (size_t ahead = at; !classify(text, ahead, batch.lowered + ahead, *block++);) {
        if ((ahead += kBlockStride) >= end) break;
      }
      next = classified;
      last = block;
    }
    const Block& block = *next++;
    const ByteClasses& is = block.is;
    batch.may_have_backslash |= block.has_backslash;
    const uint64_t in_string = is.string_parity ^ string_is_open;
    const uint64_t in_name = running_parity(is.double_quote & ~in_string) ^ name_is_open;
    // Spreads the bit of the last byte before the next block over the whole mask.
    string_is_open = static_cast<int64_t>(in_string << (kBlock - kBlockStride)) >> 63;
    name_is_open = static_cast<int64_t>(in_name << (kBlock - kBlockStride)) >> 63;

    const BlockTokens found = find_block_tokens(is, in_string, in_name, is_first);
    const size_t starts = std::popcount(found.starts);
    const size_t ends = std::popcount(found.ends);
    assert(std::max(started, ended) + kBlock <= TokenBatch::kCapacity);
    store_places(found.starts, at, batch.starts + started);
    store_places(found.ends, at, batch.ends + ended);
#if RK_HAS_BYTE_PERMUTES
    _mm512_storeu_si512(batch.kinds + started,
                        _mm512_mask_compress_epi8(block.simple_kinds, found.starts, block.simple_kinds));
    const uint64_t to_look_up = _pext_u64(block.needs_lookup, found.starts);
    store_places(to_look_up, started, lookups.indexes + lookups.count);
    lookups.count += std::popcount(to_look_up);
#endif
    if (const uint64_t reasons = KeptNames::reasons(is, in_name); kept_names.may_end_in_block(reasons)) {
      const uint64_t closing_quotes = kept_names.closing_quotes(in_name, reasons);
      restore_capitals(text.data() + at, is.upper & in_name, batch.lowered + at);
      restore_quotes(batch, closing_quotes & found.ends & before_first(found.trouble), found.ends, ended);
    }
    started += starts;
    ended += ends;
    if (found.trouble != 0) {
      batch.count = ended;
      return stop_at_trouble(batch, text, from, at, found.ends, found.trouble, started);
    }
  }
  batch.count = ended;
  return started == ended && at >= text.size() ? text.size() : after_last_token(batch, from);
}

// Lets the lexer measure one token or comment. False if that would leave the window.
HWY_NOINLINE bool add_by_lexer(TokenBatch& batch, Lexer& lexer) {
  const Token token = lexer.next_or_comment();
  if (token.kind == Kind::kEnd || is_comment(token)) return true;
  const char* end = std::max(token.end(), lexer.operator_run_end(token.begin()));
  const bool fits = static_cast<size_t>(end - batch.source) <= TokenBatch::kWindow;
  lexer.seek(fits ? end : token.begin());
  if (!fits) return false;
  batch.may_have_backslash |= token.kind == Kind::kString;
  batch.starts[batch.count] = token.begin() - batch.source;
  batch.ends[batch.count] = end - batch.source;
  // find_kinds takes these bytes for a string, or for something that it does not know.
  std::memset(batch.lowered + batch.starts[batch.count], token.kind == Kind::kString ? '\'' : '\\',
              sizeof(uint64_t));
  batch.kinds[batch.count] = token.kind == Kind::kString ? Kind::kString : Kind::kUnsure;
  batch.lowered[batch.ends[batch.count++]] = ' ';
  return true;
}

// Skips the comment at `at`, or as many `--` lines as follow. A semicolon that ends the text is added here,
// which saves a block.
HWY_INLINE size_t pass_comment(TokenBatch& batch, Lexer& lexer, std::string_view text, size_t at,
                               size_t limit) {
  const size_t after_lines = text[at] == '-' ? skip_line_comments(text, at, limit) : at;
  at = after_lines != at ? after_lines : lexer.comment_end(&text[at]) - text.data();
  if (at < limit && is_space(text[at])) ++at;
  if (at + 1 != limit || limit != text.size() || text[at] != ';') return at;
  batch.starts[batch.count] = at;
  batch.ends[batch.count] = limit;
  batch.kinds[batch.count++] = Kind::kSemicolon;
  std::memcpy(batch.lowered + at, ";       ", sizeof(uint64_t));
  return limit;
}

// What token_batch.h promises, and the normalizer's copies of fixed size rely on.
[[maybe_unused]] bool keeps_its_contract(const TokenBatch& batch) {
  for (size_t i = 0; i < batch.count; ++i) {
    const bool is_in_order =
        batch.starts[i] < batch.ends[i] && (i == 0 || batch.ends[i - 1] <= batch.starts[i]);
    const bool may_be_long = is_literal(batch.kinds[i]) || batch.kinds[i] == Kind::kUnsure;
    const bool fits = batch.ends[i] + TokenBatch::kLongestText <= TokenBatch::kCapacity &&
                      (may_be_long || batch.ends[i] <= batch.starts[i] + TokenBatch::kLongestText);
    if (!is_in_order || !fits) return false;
  }
  return batch.kinds[batch.count] == Kind::kUnsure;
}

}  // namespace

void fill_batch(TokenBatch& batch, Lexer& lexer) {
  const std::string_view text = lexer.rest();
  const size_t limit = std::min(text.size(), TokenBatch::kWindow);
  batch.source = text.data();
  batch.count = 0;
  batch.may_have_backslash = false;
  Lookups lookups;
  size_t at = 0;
  for (bool fitted = true; fitted && at < limit;) {
    if (!starts_comment(text, at)) {
      at = add_by_masks(batch, text, at, limit, lookups);
      if (at == text.size()) break;
      while (lookups.count > 0 && lookups.indexes[lookups.count - 1] >= batch.count) --lookups.count;
      if (at >= limit) break;
    }
    if (starts_comment(text, at)) {
      at = pass_comment(batch, lexer, text, at, limit);
    } else {
      lexer.seek(text.data() + at);
      fitted = add_by_lexer(batch, lexer);
      at = lexer.position() - text.data();
    }
  }
  lexer.seek(text.data() + at);
  batch.ends_text = at == text.size();
  find_kinds(batch, lookups);
  assert(keeps_its_contract(batch));
}

}  // namespace rk::sql::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace rk::sql {

HWY_EXPORT(fill_batch);

void TokenBatch::fill(Lexer& lexer) { HWY_DYNAMIC_DISPATCH(fill_batch)(*this, lexer); }

}  // namespace rk::sql
#endif
