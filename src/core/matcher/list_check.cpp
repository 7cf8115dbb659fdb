#include "core/matcher/list_check.h"

#include <string>

#include "core/matcher/domain_list.h"
#include "core/matcher/like/patterns.h"
#include "core/search/needles/needle_list.h"

namespace rk::matcher {
namespace {

std::string quoted(std::string_view text, const CharacterRules& rules) {
  constexpr size_t kShownBytes = 100;
  size_t size = 0;
  while (size < std::min(text.size(), kShownBytes)) size += rules.read(text, size).size;
  return '"' + std::string(text.substr(0, size)) + (size < text.size() ? "...\"" : "\"");
}

// Nothing for an element of one line.
std::string line_number(std::string_view element, std::string_view line, Interrupt& interrupt) {
  size_t number = 1;
  for (const char* at = element.data(); at != line.data(); ++at, interrupt.advance())
    number += *at == '\n' || (*at == '\r' && at[1] != '\n');
  return number > 1 ? "line " + std::to_string(number) + " of " : "";
}

}  // namespace

void check_list(Needles list, std::string_view noun, const Options& options, Interrupt& interrupt) {
  if (options.mode != Mode::kDomain && options.mode != Mode::kLike) return;
  search::checked_total_bytes(list, interrupt);
  const CharacterRules& rules = CharacterRules::of(options.charset);
  const SpellingRules* spelling = options.spelling();
  size_t hosts = 0;
  for (size_t index = 0; index < list.size(); ++index, interrupt.advance()) {
    const auto place = [&] { return std::string(noun) + ' ' + std::to_string(index + 1); };
    if (options.mode == Mode::kLike) {
      if (ends_in_escape(list[index], interrupt))
        throw InvalidArgument(place() + " is a LIKE pattern that ends with the escape character: " +
                              quoted(list[index], rules));
      continue;
    }
    const size_t before = hosts;
    if (const auto line = read_hosts(
            list[index], *spelling, [&](std::string_view) { ++hosts; }, interrupt)) {
      throw InvalidArgument(
          line_number(list[index], *line, interrupt) + place() +
          " is not a host name, a line of a hosts file or ||name^: " + quoted(*line, rules));
    }
    search::check_needle_count(hosts += hosts == before);
  }
}

}  // namespace rk::matcher
