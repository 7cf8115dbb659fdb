// Whether each similarity function agrees with its naive version. Texts must be valid in their encoding.
#pragma once

#include <algorithm>

#include "core/hash/polynomial.h"
#include "core/similarity/chunks.h"
#include "core/similarity/longest_repeat.h"
#include "core/similarity/overlap.h"
#include "core/similarity/passages.h"
#include "core/similarity/repeats.h"
#include "core/similarity/winnow.h"
#include "support/naive_similarity.h"

namespace rk::testing {

using similarity::Reading;

inline bool winnow_is_right(std::string_view text, size_t gram, size_t guarantee, Reading reading) {
  Interrupt never;
  return std::ranges::equal(similarity::winnow(text, gram, guarantee, reading, never).span(),
                            naive::winnow(naive::read(text, reading).codes, gram, guarantee));
}

inline bool similarity_is_right(std::string_view a, std::string_view b, Reading reading) {
  Interrupt never;
  const similarity::Overlap found = similarity::overlap(a, b, reading, never);
  const naive::Scores right = naive::scores(naive::read(a, reading).codes, naive::read(b, reading).codes);
  return found.jaccard() == right.similarity && found.containment() == right.containment;
}

inline bool passages_are_right(std::string_view a, std::string_view b, size_t min_length, Reading reading) {
  Interrupt never;
  const naive::Text in_a = naive::read(a, reading), in_b = naive::read(b, reading);
  return std::ranges::equal(similarity::shared_passages(a, b, min_length, reading, never),
                            naive::shared_passages(in_a.codes, in_b.codes, min_length),
                            [&](const similarity::Passage& passage, const naive::Match& match) {
                              const size_t last = match.in_a + match.length - 1;
                              return passage.a_start == in_a.starts[match.in_a] &&
                                     passage.b_start == in_b.starts[match.in_b] &&
                                     passage.a_start + passage.length == in_a.starts[last] + 1 &&
                                     passage.offset == in_a.offsets[match.in_a] &&
                                     passage.offset + passage.size == in_a.ends[last];
                            });
}

inline bool repeats_are_right(std::string_view bytes, size_t length, Encoding encoding) {
  Interrupt never;
  const naive::Text text = naive::read(bytes, {encoding});
  return std::ranges::equal(similarity::repeats(bytes, length, encoding, never),
                            naive::repeats(text.codes, length),
                            [&](const similarity::Repeat& repeat, const auto& expected) {
                              const auto [first, occurrences] = expected;
                              return repeat.first_start == first && repeat.occurrences == occurrences &&
                                     repeat.offset == text.offsets[first] &&
                                     repeat.offset + repeat.size == text.ends[first + length - 1];
                            });
}

inline bool longest_repeat_is_right(std::string_view bytes, Encoding encoding) {
  Interrupt never;
  const naive::Text text = naive::read(bytes, {encoding});
  const naive::Match expected = naive::longest_repeat(text.codes);
  const std::string_view found = similarity::longest_repeat(bytes, encoding, never);
  if (expected.length == 0) return found.empty();
  return found.data() == bytes.data() + text.offsets[expected.in_a] &&
         found.data() + found.size() == bytes.data() + text.ends[expected.in_a + expected.length - 1];
}

inline bool chunks_are_right(std::string_view data, size_t average) {
  Interrupt never;
  const Buffer<similarity::Chunk> found = similarity::chunks(data, average, never);
  std::string reassembled;
  std::vector<size_t> ends;
  for (const similarity::Chunk& chunk : found) {
    const std::string_view bytes = data.substr(chunk.offset, chunk.size);
    const size_t least = &chunk == &found.back() ? 1 : average / 4;
    if (chunk.size < least || chunk.size > 8 * average || chunk.hash != hash::polynomial(bytes, never))
      return false;
    reassembled += bytes;
    ends.push_back(chunk.offset + chunk.size);
  }
  return reassembled == data && ends == naive::chunk_ends(data, average);
}

}  // namespace rk::testing
