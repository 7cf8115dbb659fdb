// The lines of a list of domains, as it is published:
//
//   evil.test            *.evil.test            # a comment
//   0.0.0.0 ads.test more.test                  ! another
//   ||track.test^                               [Adblock Plus 2.0]
#pragma once

#include <functional>
#include <optional>
#include <string_view>

#include "core/base/interrupt.h"
#include "core/matcher/spelling_rules.h"

namespace rk::matcher {

// Calls add(host) for each host that the lines name, in the rules' spelling. A line of no known form is given
// as it is, since a stored matcher may hold one. Returns the first such line, as a part of `lines`.
std::optional<std::string_view> read_hosts(std::string_view lines, const SpellingRules& rules,
                                           const std::function<void(std::string_view host)>& add,
                                           Interrupt& interrupt);

}  // namespace rk::matcher
