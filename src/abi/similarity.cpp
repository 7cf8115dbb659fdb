#include "rk_fingerprint/similarity.h"

#include "abi/boundary.h"
#include "core/similarity/chunks.h"
#include "core/similarity/code/tokens.h"
#include "core/similarity/longest_repeat.h"
#include "core/similarity/overlap.h"
#include "core/similarity/passages.h"
#include "core/similarity/repeats.h"
#include "core/similarity/winnow.h"

using rk::Interrupt;
using namespace rk::abi;
using namespace rk::similarity;

namespace {

Reading reading_of(rk_reading reading) {
  const rk::Encoding encoding = encoding_of(reading.encoding);
  if (!reading.loose) return {encoding};
  const char* unnamed = reading.encoding == RK_ENCODING_UTF8 ? "UTF8" : "SQL_ASCII";
  return {encoding, &LooseRules::of(reading.charset != nullptr ? reading.charset : unnamed)};
}

// The core's rows have the members of the header's, in the same order.
template <class Row, class CoreRow>
void hand_over(std::span<const CoreRow> found, const rk_host* host, Interrupt& interrupt, Row** rows,
               size_t* count) {
  static_assert(sizeof(Row) == sizeof(CoreRow));
  *rows = static_cast<Row*>(copy_bytes_to_host(found.data(), found.size_bytes(), host, interrupt));
  *count = found.size();
}

}  // namespace

rk_status rk_winnow(rk_bytes document, int32_t gram, int32_t guarantee, rk_reading reading,
                    const rk_host* host, int64_t** prints, size_t* count) noexcept {
  return guarded(host, [&](Interrupt& interrupt) {
    const auto found = winnow(view(document), gram, guarantee, reading_of(reading), interrupt);
    hand_over(found.span(), host, interrupt, prints, count);
  });
}

rk_status rk_similarity(rk_bytes a, rk_bytes b, rk_reading reading, const rk_host* host,
                        double* similarity) noexcept {
  return guarded(host, [&](Interrupt& interrupt) {
    *similarity = overlap(view(a), view(b), reading_of(reading), interrupt).jaccard();
  });
}

rk_status rk_set_similarity(const int64_t* a, size_t a_count, const int64_t* b, size_t b_count,
                            const rk_host* host, double* similarity) noexcept {
  return guarded(host, [&](Interrupt& interrupt) {
    *similarity = overlap({a, a_count}, {b, b_count}, interrupt).jaccard();
  });
}

rk_status rk_containment(rk_bytes part, rk_bytes whole, rk_reading reading, const rk_host* host,
                         double* containment) noexcept {
  return guarded(host, [&](Interrupt& interrupt) {
    *containment = overlap(view(part), view(whole), reading_of(reading), interrupt).containment();
  });
}

rk_status rk_set_containment(const int64_t* part, size_t part_count, const int64_t* whole, size_t whole_count,
                             const rk_host* host, double* containment) noexcept {
  return guarded(host, [&](Interrupt& interrupt) {
    *containment = overlap({part, part_count}, {whole, whole_count}, interrupt).containment();
  });
}

rk_status rk_code_tokens(rk_bytes source, rk_encoding encoding, const rk_host* host,
                         rk_bytes* tokens) noexcept {
  return guarded(host, [&](Interrupt& interrupt) {
    const auto codes = code::code_tokens(view(source), encoding_of(encoding), interrupt);
    *tokens = copy_to_host(std::string_view(codes.data(), codes.size()), host, interrupt);
  });
}

rk_status rk_shared_passages(rk_bytes a, rk_bytes b, int32_t min_length, rk_reading reading,
                             const rk_host* host, rk_passage** passages, size_t* count) noexcept {
  return guarded(host, [&](Interrupt& interrupt) {
    const auto found = shared_passages(view(a), view(b), min_length, reading_of(reading), interrupt);
    hand_over(found.span(), host, interrupt, passages, count);
  });
}

rk_status rk_repeats(rk_bytes document, int32_t length, rk_encoding encoding, const rk_host* host,
                     rk_repeat** repeats, size_t* count) noexcept {
  return guarded(host, [&](Interrupt& interrupt) {
    const auto found = rk::similarity::repeats(view(document), length, encoding_of(encoding), interrupt);
    hand_over(found.span(), host, interrupt, repeats, count);
  });
}

rk_status rk_longest_repeat(rk_bytes document, rk_encoding encoding, const rk_host* host,
                            rk_bytes* repeat) noexcept {
  return guarded(host, [&](Interrupt& interrupt) {
    const std::string_view found = longest_repeat(view(document), encoding_of(encoding), interrupt);
    *repeat = {found.data(), found.size()};
  });
}

rk_status rk_chunks(rk_bytes data, int32_t average_size, const rk_host* host, rk_chunk** chunks,
                    size_t* count) noexcept {
  return guarded(host, [&](Interrupt& interrupt) {
    const auto found = rk::similarity::chunks(view(data), average_size, interrupt);
    hand_over(found.span(), host, interrupt, chunks, count);
  });
}
