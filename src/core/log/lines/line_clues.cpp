#include "core/log/lines/line_clues.h"

#include "core/log/lines/text.h"

namespace rk::log {

bool opens_quote(std::string_view prefix) {
  const size_t first = prefix.find('"');
  if (first == kNotFound) return false;
  if (std::ranges::count(prefix, '"') % 2 == 0)
    return prefix.find("\":\"") != kNotFound && !prefix.starts_with('{');
  const size_t last = prefix.rfind('"');
  return last == 0 || is_any(prefix[last - 1], ',', ':', '=', ' ', '\\', '[', ';', '\t');
}

bool ends_like_json(std::string_view line, Interrupt& interrupt) {
  if (!line.ends_with('"') && !line.ends_with("\",") && !line.ends_with('}')) return false;
  size_t quotes = 0;
  for (size_t at = 0; at < line.size(); ++at) {
    interrupt.advance();
    quotes += line[at] == '"';
    at += line[at] == '\\';
  }
  return quotes % 2 != 0;
}

bool belong_together(std::string_view statement, std::string_view line) {
  const auto is_word_byte = [](char c) { return is_letter(c) || c == '_'; };
  statement = statement.substr(statement.size() - std::min(statement.size(), kMaxHeadBytes));
  statement = without_trailing_spaces(statement);
  if (statement.ends_with(';') || line.empty()) return false;
  if (statement.empty() || is_any(statement.back(), ',', '(', '=') || is_any(line[0], ',', ')')) return true;
  const sql::Token last{sql::Kind::kName, statement.substr(statement.find_last_of(" \n(") + 1)};
  const sql::Token first{sql::Kind::kName, take_while(line, is_word_byte)};
  const auto is_inner_word = [](const sql::Token& word) {
    return word.spells_any("from", "where", "and", "or", "join", "left", "inner", "on", "group", "order",
                           "having", "limit", "values", "returning", "union");
  };
  return is_inner_word(last) || last.spells_any("select", "set", "as") || is_inner_word(first) ||
         (first.spells("set") && line.starts_with(' '));
}

std::optional<std::string_view> after_unknown_envelope(std::string_view line, std::string_view prefix) {
  const size_t size = line.size();
  while (!line.empty() && !prefix.empty()) {
    if (is_digit(line[0]) && is_digit(prefix[0])) {
      take_while(line, is_digit);
      take_while(prefix, is_digit);
    } else if (skip(line, prefix.substr(0, 1))) {
      prefix.remove_prefix(1);
    } else {
      break;
    }
  }
  const bool has_tab =
      line.size() < size && (skip(line, "\t") || skip(line, "#011") || line.starts_with("    "));
  return has_tab ? std::optional(line) : std::nullopt;
}

}  // namespace rk::log
