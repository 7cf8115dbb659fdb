// Where a word or a domain may start and end, in folded text.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string_view>

#include "core/base/ascii.h"
#include "core/matcher/loose_rules.h"

namespace rk::matcher {

class Edges {
 public:
  // How far past a domain an @ is looked for.
  static constexpr size_t kMaxUserBytes = 256;

  Edges(const CharacterRules& rules, bool of_domains, bool is_loose)
      : rules_(rules), of_domains_(of_domains), is_loose_(is_loose) {}

  // `before` is the character before the offset, or 0.
  bool may_start(uint32_t before, std::string_view text, size_t offset) const {
    return !is_inner(before) || (is_loose_ && script_changes(before, rules_.read(text, offset).code));
  }

  // By the next characters alone. Where the text ends within those, it may.
  bool may_end(std::string_view text, size_t offset) const {
    if (offset == text.size()) return true;
    const uint32_t next = rules_.read(text, offset).code;
    if (of_domains_ && next == '.')
      return offset + 1 == text.size() || !is_inner(rules_.read(text, offset + 1).code);
    return !is_inner(next) ||
           (is_loose_ && script_changes(rules_.read(text, utf8::start_before(text, offset)).code, next));
  }

  // As in name+tag@host and name:password@host.
  bool ends_user_name(std::string_view text, size_t offset) const {
    if (!of_domains_) return false;
    for (const char c : text.substr(offset, kMaxUserBytes)) {
      if (!is_letter(c) && !is_digit(c) && std::string_view("-_.+%:~").find(c) == std::string_view::npos)
        return c == '@';
    }
    return false;
  }

 private:
  bool is_inner(uint32_t code) const { return rules_.is_word(code) || (of_domains_ && code == '-'); }

  const CharacterRules& rules_;
  bool of_domains_;
  bool is_loose_;
};

// Lists often write `.example.com` or `*.example.com`, and zone files `example.com.`.
inline std::string_view bare_domain(std::string_view needle) {
  needle.remove_prefix(needle.starts_with("*.") ? 2 : needle.starts_with('.') ? 1 : 0);
  needle.remove_suffix(needle.ends_with('.') ? 1 : 0);
  return needle;
}

}  // namespace rk::matcher
