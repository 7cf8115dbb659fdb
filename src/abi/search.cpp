#include "rk_fingerprint/search.h"

#include <memory>

#include "abi/needles.h"
#include "core/search/set/ascii_case.h"
#include "core/search/set/queries.h"

using rk::Interrupt;
using namespace rk::abi;
namespace search = rk::search;

struct rk_needles : search::NeedleSet {
  using NeedleSet::NeedleSet;
};

static_assert(RK_MAX_NEEDLES == search::kMaxNeedles && RK_MAX_SEARCH_BYTES == search::kMaxBytes);
static_assert(RK_MAX_REPLACED_BYTES == search::kMaxReplacedBytes);
static_assert(sizeof(rk_match) == sizeof(search::Match));

rk_status rk_needles_compile(const rk_bytes* needles, const rk_bytes* spellings, size_t count,
                             rk_encoding encoding, const rk_host* host, rk_needles** set) noexcept {
  return guarded(host, [&](Interrupt& interrupt) {
    search::check_needle_count(count);
    *set = std::make_unique<rk_needles>(views(needles, count, interrupt).span(),
                                        views(spellings, spellings != nullptr ? count : 0, interrupt).span(),
                                        encoding_of(encoding), interrupt)
               .release();
  });
}

void rk_needles_free(rk_needles* set) noexcept { delete set; }

size_t rk_needles_memory(const rk_needles* set) noexcept { return set->memory(); }

rk_status rk_contains_any(const rk_needles* set, rk_bytes text, const rk_host* host,
                          rk_truth* answer) noexcept {
  return guarded(host, [&](Interrupt& interrupt) {
    *answer = static_cast<rk_truth>(search::contains_any(*set, view(text), interrupt));
  });
}

rk_status rk_contains_all(const rk_needles* set, rk_bytes text, const rk_host* host,
                          rk_truth* answer) noexcept {
  return guarded(host, [&](Interrupt& interrupt) {
    *answer = static_cast<rk_truth>(search::contains_all(*set, view(text), interrupt));
  });
}

rk_status rk_matching(const rk_needles* set, rk_bytes text, const rk_host* host, uint32_t** indexes,
                      size_t* count) noexcept {
  return guarded(host, [&](Interrupt& interrupt) {
    const search::Indexes found = search::matching(*set, view(text), interrupt);
    *indexes = copy_unless_empty(found.span(), host, interrupt);
    *count = found.size();
  });
}

// Flattened, since for a short row without matches the calls would take as long as the scan.
[[gnu::flatten]] rk_status rk_find_all(const rk_needles* set, rk_bytes text, rk_find_cursor* cursor,
                                       const rk_host* host, rk_match** matches, size_t* count) noexcept {
  return guarded(host, [&](Interrupt& interrupt) {
    search::Matches found;
    const auto moved =
        search::find_batch(*set, view(text), {cursor->byte, cursor->characters}, found, interrupt);
    *matches = reinterpret_cast<rk_match*>(copy_unless_empty(found.span(), host, interrupt));
    *count = found.size();
    *cursor = {moved.byte, moved.characters};
  });
}

rk_status rk_replace_all(const rk_needles* set, rk_bytes text, const rk_bytes* replacements, size_t count,
                         const rk_host* host, rk_bytes* result) noexcept {
  return guarded(host, [&](Interrupt& interrupt) {
    *result = replace_for_host(replacements, count, host, interrupt, [&](const auto& table, auto& replaced) {
      return search::replace_all(*set, view(text), table, replaced, interrupt);
    });
  });
}

rk_status rk_lower_ascii(rk_bytes text, char* lowered, const rk_host* host, bool* is_ascii) noexcept {
  return guarded(
      host, [&](Interrupt& interrupt) { *is_ascii = search::lower_ascii(view(text), lowered, interrupt); });
}
