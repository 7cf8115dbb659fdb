// Where a word or a domain may start and end, in folded text.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string_view>

#include "core/base/ascii.h"
#include "core/matcher/spelling_rules.h"

namespace rk::matcher {

class Edges {
 public:
  // How far past a domain an @ is looked for.
  static constexpr size_t kMaxUserBytes = 256;

  // `is_converted` if the text was brought to UTF-8 from another encoding.
  Edges(const CharacterRules& rules, bool of_domains, bool is_loose, bool is_converted)
      : rules_(rules), of_domains_(of_domains), is_loose_(is_loose), is_converted_(is_converted) {}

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

  // Whether no text that is folded to this needle lets a shorter one end at the offset.
  bool never_ends(std::string_view needle, size_t offset) const {
    const bool may_be_prose =
        of_domains_ &&
        (needle[offset] != '.' || (offset + 1 < needle.size() && is_beyond_ascii(needle[offset + 1])));
    return !may_be_prose && !may_end(needle, offset);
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
  bool is_inner(uint32_t code) const {
    return rules_.is_word(code) || (of_domains_ && code == '-') ||
           (is_converted_ && code >= kFirstUnmappedLetter);
  }

  const CharacterRules& rules_;
  bool of_domains_;
  bool is_loose_;
  bool is_converted_;
};

}  // namespace rk::matcher
