// Token borders within 64 bytes, from bit masks. Bit i of a mask stands for byte i. The drawings
// have bit 0 on the left, so `<< 1` moves a mask to the right.
//
//                   t."id" >= 1.5 or s = 'a b' -- c
//   in_name         ..111..........................
//   in_string       .....................1111......
//   run_goes_on     ...1...1......1............1...
//   joined          ....1...1..11..1......1111..1..
//   solid           11.11..11.111.11.1.1.11111.11.1
//   starts          11.1...1..1...1..1.1.1.....1..1
//   ends            .11..1...1...1..1.1.1.....1..1.
//   trouble         ...........................1...   the lexer takes over here
//
// test/unit/sql/block_tokens_test.cpp holds these examples.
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
  uint64_t string_parity;  // The running parity of the single quotes.
  // This byte and the next are both of a word, both of an operator, both colons or both single quotes.
  uint64_t run_goes_on;
  // Outside quotes, this byte and the next need the lexer:
  //   -- /* -* /-   perhaps a comment             a$ a' a"   a word before $ or a quote, as in E'...'
  //   .. "" "1      rare, or a name goes on       $a         $ before anything but a digit, as in $$
  //   :=            a colon before an operator    &' ?1      & or ? before a digit or a quote, as in U&'...'
  uint64_t hard_pair;
};

// Blocks overlap: the first byte of one shows what precedes a token and the last two what follows it. So a
// block needs nothing from the one before but whether a quote is open, and the processor can work on several
// at once.
inline constexpr size_t kBlockStride = 61;
inline constexpr uint64_t kOwnBytes = ((uint64_t{1} << kBlockStride) - 1) << 1;

struct BlockTokens {
  uint64_t starts;
  uint64_t ends;  // Each is the byte after a token.
  // What the masks cannot settle. Borders from the token that holds or touches it are wrong.
  uint64_t trouble;
};

// `in_string` and `in_name` run from an opening quote to just before the closing one. `is_first` is 1 if the
// block starts between tokens and overlaps no other, else 0. The quotes of a name count as spaces.
[[gnu::always_inline]] inline BlockTokens find_block_tokens(const ByteClasses& is, uint64_t in_string,
                                                            uint64_t in_name, uint64_t is_first) {
  // Adding a run's first bit to it carries to the byte after the run. Digits at the very start of a block may
  // be the rest of anything.
  //
  //                      x = 12.5 + $3 + 4e1
  //   is.digit           ....11.1....1...1.1
  //   integer_end        ......1.1........1.
  //   point              ......1............
  //   other_digits       .......1....1......
  //   number_end         ........1....1...1.
  //   bare_trouble       .................1.   a word touches the number 4
  const uint64_t integer_end = (is.digit + (is.digit & ~(is.word << 1 | (is_first ^ 1)))) & ~is.digit;
  const uint64_t dot_before_digit = is.dot & (is.digit >> 1);
  const uint64_t point = integer_end & dot_before_digit;
  const uint64_t other_digits = ((point | is.dollar) << 1 | (is_first ^ 1)) & is.digit;
  const uint64_t number_end = (integer_end ^ point) | ((is.digit + other_digits) & ~is.digit);

  const uint64_t bare_trouble = is.hard_pair | (number_end & (is.word | is.dot)) | (dot_before_digit ^ point);
  // A single quote in a name has misled the parities. A line break there needs an escape.
  const uint64_t name_text = in_name & ~is.double_quote;
  const uint64_t name_trouble =
      (is.double_quote & is.hard_pair & ~in_string) | (name_text & (is.single_quote | is.space | is.dollar));

  // A token starts or ends only where a byte is not joined to the one before.
  const uint64_t joined = (is.run_goes_on | point | point >> 1 | in_string | (name_text & name_text >> 1))
                          << 1;
  const uint64_t solid = ~(is.space | is.double_quote) | in_string;
  const uint64_t borders = ~joined & (kOwnBytes | is_first);
  return {solid & borders, (solid << 1) & borders,
          ((bare_trouble & ~(in_string | in_name)) | name_trouble) & (kOwnBytes | 1)};
}

// Finds the names that keep their quotes, for a capital or for a byte that no word holds. Adding those bytes
// to a name's mask carries into its closing quote.
//
//                   "id", "Id", "a.b"
//   in_name         111...111...1111.
//   reasons         .......1......1..
//   closing_quotes  .........1......1
class KeptNames {
 public:
  static uint64_t reasons(const ByteClasses& is, uint64_t in_name) {
    return in_name & (is.upper | ~(is.word | is.double_quote));
  }

  bool may_end_in_block(uint64_t reasons) const { return (reasons | carry_) != 0; }

  // For each block in turn where one may end.
  uint64_t closing_quotes(uint64_t in_name, uint64_t reasons) {
    const uint64_t sum = in_name + reasons + carry_;
    carry_ = (sum ^ in_name ^ reasons) >> kBlockStride & 1;
    return sum & ~in_name;
  }

 private:
  uint64_t carry_ = 0;
};

}  // namespace rk::sql
