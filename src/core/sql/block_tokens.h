// Token borders within 64 bytes, from bit masks. Bit i of a mask stands for byte i.
#pragma once

#include <cstddef>
#include <cstdint>

namespace rk::sql {

struct ByteClasses {
  uint64_t space;
  uint64_t word;  // With digits and the dollar sign.
  uint64_t upper;
  uint64_t digit;
  uint64_t dollar;
  uint64_t dot;
  uint64_t colon;
  uint64_t single_quote;
  uint64_t double_quote;
  uint64_t operator_character;
  uint64_t comment_first;   // - and /
  uint64_t comment_second;  // - and *
  uint64_t glues;           // & and ?, as in U&'' and ?1
};

// Blocks overlap: the first byte of one shows what precedes a token and the last two what follows it. So a
// block needs nothing from the one before but whether a quote is open, and the processor can work on several
// at once.
inline constexpr size_t kBlockStride = 61;
inline constexpr uint64_t kOwnBytes = ((uint64_t{1} << kBlockStride) - 1) << 1;

struct BlockTokens {
  uint64_t starts;
  uint64_t ends;  // Each is the byte after a token.
  uint64_t
      trouble;  // What the masks cannot settle. Borders from the token that holds or touches it are wrong.
};

// `in_string` and `in_name` run from an opening quote to just before the closing one. `fresh` is 1 if the
// block starts between tokens and overlaps no other, else 0. The quotes of a name count as spaces.
[[gnu::always_inline]] inline BlockTokens find_block_tokens(const ByteClasses& is, uint64_t in_string,
                                                            uint64_t in_name, uint64_t fresh) {
  const uint64_t quote = is.single_quote | is.double_quote;
  const uint64_t inside = in_string | in_name;

  const uint64_t word_start = is.word & ~(is.word << 1);
  const uint64_t before_digit = is.digit >> 1;
  // Adding a run's first bit to it carries to the byte after the run.
  const uint64_t integer_end = (is.digit + (word_start & is.digit & ~(fresh ^ 1))) & ~is.digit;
  const uint64_t point = integer_end & is.dot & before_digit;
  // Digits at the very start may be the rest of anything.
  const uint64_t other_digits = (((point | is.dollar) << 1) | (fresh ^ 1)) & is.digit;
  const uint64_t number_end = (integer_end ^ point) | ((is.digit + other_digits) & ~is.digit);

  const uint64_t bare_trouble =
      (is.comment_first & (is.comment_second >> 1)) | (is.dollar & ~(word_start & before_digit)) |
      (number_end & (is.word | is.dot)) | (is.dot & ~point & ((is.digit | is.dot) >> 1)) |
      (is.colon & (is.operator_character >> 1)) | (is.glues & ((is.digit | quote) >> 1));
  const uint64_t quoted_trouble =
      (is.double_quote & (in_string | (is.double_quote >> 1) | (in_name & before_digit))) |
      (in_name & ~is.double_quote & (~is.word | is.dollar)) | (quote & inside & (is.word << 1));

  const auto continued = [](uint64_t run) { return run & (run << 1); };
  const uint64_t joined = continued(is.word | point) | continued(is.operator_character) |
                          continued(is.colon) | continued(is.single_quote) | (in_string << 1);
  const uint64_t solid = ~(is.space | is.double_quote) | in_string;
  const uint64_t own = kOwnBytes | fresh;
  return {solid & ~joined & own, (solid << 1) & ~joined & own,
          ((bare_trouble & ~inside) | quoted_trouble) & (kOwnBytes | 1)};
}

}  // namespace rk::sql
