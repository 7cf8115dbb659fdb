#include "rk_fingerprint/matcher.h"

#include <memory>
#include <string>
#include <variant>

#include "abi/internal/matcher.h"
#include "abi/needles.h"
#include "core/matcher/like/queries.h"
#include "core/matcher/list_check.h"

using rk::Interrupt;
using namespace rk::abi;
namespace matching = rk::matcher;

struct rk_matcher {
  template <class Kind>
  rk_matcher(Kind kind, matching::Needles needles, const matching::Options& options, Interrupt& interrupt)
      : engine(kind, needles, options, interrupt) {}

  std::variant<matching::Matcher, matching::PatternList> engine;
};

static_assert(sizeof(rk_span) == sizeof(matching::Span));

namespace {

matching::Options checked_options(const rk_matcher_options& options) {
  const unsigned mode = static_cast<unsigned>(options.match) & ~unsigned{RK_MATCH_LOOSE};
  if (mode > RK_MATCH_LIKE) {
    throw rk::InvalidArgument("unknown match mode " + std::to_string(options.match));
  }
  return {static_cast<matching::Mode>(mode), options.ignore_case,
          options.charset != nullptr ? options.charset : "UTF8", (options.match & RK_MATCH_LOOSE) != 0};
}

template <class Work>
rk_status with_engine(const rk_matcher* matcher, const rk_host* host, Work&& work) noexcept {
  return guarded(host, [&](Interrupt& interrupt) {
    std::visit([&](const auto& engine) { work(engine, interrupt); }, matcher->engine);
  });
}

}  // namespace

rk_status rk_check_list(const rk_bytes* list, size_t count, const char* noun, rk_matcher_options options,
                        const rk_host* host) noexcept {
  return guarded(host, [&](Interrupt& interrupt) {
    rk::search::check_needle_count(count);
    matching::check_list(views(list, count, interrupt).span(), noun, checked_options(options), interrupt);
  });
}

rk_status rk_matcher_open(const rk_bytes* needles, size_t count, const rk_bytes* allowed,
                          size_t allowed_count, rk_matcher_options options, const rk_host* host,
                          rk_matcher** matcher) noexcept {
  return guarded(host, [&](Interrupt& interrupt) {
    const Views list = views(needles, count, interrupt);
    const Views allowed_list = views(allowed, allowed_count, interrupt);
    matching::Options checked = checked_options(options);
    checked.allowed = allowed_list.span();
    const auto make = [&](auto kind) {
      return std::make_unique<rk_matcher>(kind, list.span(), checked, interrupt).release();
    };
    *matcher = checked.mode == matching::Mode::kLike ? make(std::in_place_type<matching::PatternList>)
                                                     : make(std::in_place_type<matching::Matcher>);
  });
}

rk_status rk_matcher_compile_except(const rk_bytes* needles, size_t count, const rk_bytes* allowed,
                                    size_t allowed_count, rk_matcher_options options, const rk_host* host,
                                    rk_matcher** matcher) noexcept {
  rk_status status = rk_check_list(needles, count, "needle", options, host);
  if (status == RK_OK) status = rk_check_list(allowed, allowed_count, "allowed string", options, host);
  return status == RK_OK ? rk_matcher_open(needles, count, allowed, allowed_count, options, host, matcher)
                         : status;
}

rk_status rk_matcher_compile(const rk_bytes* needles, size_t count, rk_matcher_options options,
                             const rk_host* host, rk_matcher** matcher) noexcept {
  return rk_matcher_compile_except(needles, count, nullptr, 0, options, host, matcher);
}

void rk_matcher_free(rk_matcher* matcher) noexcept { delete matcher; }

size_t rk_matcher_memory(const rk_matcher* matcher) noexcept {
  const auto* patterns = std::get_if<matching::PatternList>(&matcher->engine);
  return patterns != nullptr ? patterns->memory()
                             : std::get_if<matching::Matcher>(&matcher->engine)->memory();
}

rk_status rk_match_any(const rk_matcher* matcher, rk_bytes text, const rk_host* host, bool* answer) noexcept {
  return with_engine(matcher, host, [&](const auto& engine, Interrupt& interrupt) {
    *answer = matching::matches_any(engine, view(text), interrupt);
  });
}

rk_status rk_match_needles(const rk_matcher* matcher, rk_bytes text, const rk_host* host, uint32_t** indexes,
                           size_t* count) noexcept {
  return with_engine(matcher, host, [&](const auto& engine, Interrupt& interrupt) {
    const rk::search::Indexes found = matching::matching_needles(engine, view(text), interrupt);
    *indexes = copy_unless_empty(found.span(), host, interrupt);
    *count = found.size();
  });
}

rk_status rk_match_spans(const rk_matcher* matcher, rk_bytes text, bool overlapping, rk_find_cursor* cursor,
                         const rk_host* host, rk_span** spans, size_t* count) noexcept {
  return with_engine(matcher, host, [&](const auto& engine, Interrupt& interrupt) {
    matching::Spans found;
    const auto moved = matching::find_spans(engine, view(text), overlapping,
                                            {cursor->byte, cursor->characters}, found, interrupt);
    *spans = reinterpret_cast<rk_span*>(copy_unless_empty(found.span(), host, interrupt));
    *count = found.size();
    *cursor = {moved.byte, moved.characters};
  });
}

rk_status rk_match_replace(const rk_matcher* matcher, rk_bytes text, const rk_bytes* replacements,
                           size_t count, const rk_host* host, rk_bytes* result) noexcept {
  return with_engine(matcher, host, [&](const auto& engine, Interrupt& interrupt) {
    *result = replace_for_host(replacements, count, host, interrupt, [&](const auto& table, auto& replaced) {
      return matching::replace_spans(engine, view(text), table, replaced, interrupt);
    });
  });
}

rk_status rk_match_redact(const rk_matcher* matcher, rk_bytes text, rk_bytes mask, const rk_host* host,
                          rk_bytes* result) noexcept {
  return with_engine(matcher, host, [&](const auto& engine, Interrupt& interrupt) {
    rk::search::ReplacedText redacted;
    matching::redact(engine, view(text), view(mask), redacted, interrupt);
    *result = copy_to_host(std::string_view(redacted.data(), redacted.size()), host, interrupt);
  });
}
