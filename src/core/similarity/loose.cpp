#include "core/similarity/loose.h"

#include <string>

#include "core/base/errors.h"

namespace rk::similarity {
namespace {

using Run = LooseRules::Run;
constexpr uint32_t kSkip = LooseRules::kIgnored;

#include "core/similarity/loose_tables.inc"

}  // namespace

const LooseRules& LooseRules::of(std::string_view charset) {
  for (const LooseRules& rules : kRulesOfCharsets) {
    if (rules.charset_ == charset) return rules;
  }
  throw InvalidArgument("loose matching does not know the encoding \"" + std::string(charset) + "\"");
}

uint32_t LooseRules::fold_beyond_ascii(uint32_t code) const {
  if (runs_.empty()) return code;
  // A search without branches, since the letters of a text fall on both sides of a run's edge at random.
  const Run* run = runs_.data();
  for (size_t left = runs_.size(); left > 1; left -= left / 2) {
    run += run[left / 2].first <= code ? left / 2 : 0;
  }
  const uint32_t offset = code - run->first;
  if (offset > run->last - run->first || (offset & (run->step - 1)) != 0) return code;
  return run->target == kIgnored ? kIgnored : run->target + offset;
}

}  // namespace rk::similarity
