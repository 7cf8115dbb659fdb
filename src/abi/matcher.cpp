#include "rk_fingerprint/matcher.h"

#include <memory>
#include <string>

#include "abi/needles.h"
#include "core/matcher/queries.h"

using rk::Interrupt;
using namespace rk::abi;
namespace matching = rk::matcher;

struct rk_matcher : matching::Matcher {
  using Matcher::Matcher;
};

static_assert(sizeof(rk_span) == sizeof(matching::Span));

namespace {

matching::Options checked_options(const rk_matcher_options& options) {
  const unsigned mode = static_cast<unsigned>(options.match) & ~unsigned{RK_MATCH_LOOSE};
  if (mode > RK_MATCH_DOMAIN) {
    throw rk::InvalidArgument("unknown match mode " + std::to_string(options.match));
  }
  return {static_cast<matching::Mode>(mode), options.ignore_case,
          options.charset != nullptr ? options.charset : "UTF8", (options.match & RK_MATCH_LOOSE) != 0};
}

}  // namespace

rk_status rk_matcher_compile(const rk_bytes* needles, size_t count, rk_matcher_options options,
                             const rk_host* host, rk_matcher** matcher) noexcept {
  return guarded(host, [&](Interrupt& interrupt) {
    rk::search::check_needle_count(count);
    *matcher = std::make_unique<rk_matcher>(views(needles, count, interrupt).span(), checked_options(options),
                                            interrupt)
                   .release();
  });
}

void rk_matcher_free(rk_matcher* matcher) noexcept { delete matcher; }

size_t rk_matcher_memory(const rk_matcher* matcher) noexcept { return matcher->memory(); }

rk_status rk_match_any(const rk_matcher* matcher, rk_bytes text, const rk_host* host, bool* answer) noexcept {
  return guarded(
      host, [&](Interrupt& interrupt) { *answer = matching::matches_any(*matcher, view(text), interrupt); });
}

rk_status rk_match_needles(const rk_matcher* matcher, rk_bytes text, const rk_host* host, uint32_t** indexes,
                           size_t* count) noexcept {
  return guarded(host, [&](Interrupt& interrupt) {
    const rk::search::Indexes found = matching::matching_needles(*matcher, view(text), interrupt);
    *indexes = copy_unless_empty(found.span(), host, interrupt);
    *count = found.size();
  });
}

rk_status rk_match_spans(const rk_matcher* matcher, rk_bytes text, bool overlapping, rk_find_cursor* cursor,
                         const rk_host* host, rk_span** spans, size_t* count) noexcept {
  return guarded(host, [&](Interrupt& interrupt) {
    matching::Spans found;
    const auto moved = matching::find_spans(*matcher, view(text), overlapping,
                                            {cursor->byte, cursor->characters}, found, interrupt);
    *spans = reinterpret_cast<rk_span*>(copy_unless_empty(found.span(), host, interrupt));
    *count = found.size();
    *cursor = {moved.byte, moved.characters};
  });
}

rk_status rk_match_replace(const rk_matcher* matcher, rk_bytes text, const rk_bytes* replacements,
                           size_t count, const rk_host* host, rk_bytes* result) noexcept {
  return guarded(host, [&](Interrupt& interrupt) {
    *result = replace_for_host(replacements, count, host, interrupt, [&](const auto& table, auto& replaced) {
      return matching::replace_spans(*matcher, view(text), table, replaced, interrupt);
    });
  });
}

rk_status rk_match_redact(const rk_matcher* matcher, rk_bytes text, rk_bytes mask, const rk_host* host,
                          rk_bytes* result) noexcept {
  return guarded(host, [&](Interrupt& interrupt) {
    rk::search::ReplacedText redacted;
    matching::redact(*matcher, view(text), view(mask), redacted, interrupt);
    *result = copy_to_host(std::string_view(redacted.data(), redacted.size()), host, interrupt);
  });
}
