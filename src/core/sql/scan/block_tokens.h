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
  uint64_t single_quote;
  uint64_t double_quote;
  // Running parities of the quotes.
  uint64_t string_parity;
  uint64_t name_parity;
  // These are about a byte and the next. Both are of a word, of an operator, colons, or single quotes:
  uint64_t run_goes_on;
  // Outside quotes the lexer is needed. That is: -- /* -* /- .. "" "1 and a word before $ or a quote, $
  // before anything but a digit, : before an operator, and & or ? before a digit or a quote.
  uint64_t odd_pair;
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
  // Adding a run's first bit to it carries to the byte after the run. Digits at the very start of a block may
  // be the rest of anything.
  const uint64_t integer_end = (is.digit + (is.digit & ~(is.word << 1 | (fresh ^ 1)))) & ~is.digit;
  const uint64_t dot_before_digit = is.dot & (is.digit >> 1);
  const uint64_t point = integer_end & dot_before_digit;
  const uint64_t other_digits = ((point | is.dollar) << 1 | (fresh ^ 1)) & is.digit;
  const uint64_t number_end = (integer_end ^ point) | ((is.digit + other_digits) & ~is.digit);

  const uint64_t bare_trouble = is.odd_pair | (number_end & (is.word | is.dot)) | (dot_before_digit ^ point);
  const uint64_t quoted_trouble =
      (is.double_quote & (in_string | is.odd_pair)) | (in_name & ~(is.double_quote | (is.word ^ is.dollar)));

  const uint64_t joined = (is.run_goes_on | point | point >> 1 | in_string) << 1;
  const uint64_t solid = ~(is.space | is.double_quote) | in_string;
  const uint64_t borders = ~joined & (kOwnBytes | fresh);
  return {solid & borders, (solid << 1) & borders,
          ((bare_trouble & ~(in_string | in_name)) | quoted_trouble) & (kOwnBytes | 1)};
}

}  // namespace rk::sql
