#include "core/log/formats/query_text.h"

#include <utility>

#include "core/log/envelopes/json_record.h"
#include "core/log/lines/text.h"
#include "core/sql/lex/lexer.h"

namespace rk::log {
namespace {

using sql::Kind;
using sql::Lexer;
using sql::Token;

constexpr size_t kNoLimit = SIZE_MAX;

Finding found(Entry& entry, std::string_view query, bool truncated) {
  entry.query = query;
  entry.truncated = truncated;
  return Finding::kQuery;
}

Finding found(Entry& entry, const BoundedText& text) { return found(entry, text.view(), text.truncated()); }

std::string_view between(const char* begin, const char* end) {
  return {begin, static_cast<size_t>(end - begin)};
}

// Gives the token that ends the statement.
Token skip_statement(Lexer& lexer) {
  Token token = lexer.next();
  while (!sql::ends_statement(token.kind)) token = lexer.next();
  return token;
}

bool is_same_name(Token a, Token b) {
  const auto plain = [](Token name) {
    return name.kind == Kind::kQuotedName && name.text.size() > 2 ? name.text.substr(1, name.text.size() - 2)
                                                                  : name.text;
  };
  const auto letter = [](Token name, char c) { return name.kind == Kind::kQuotedName ? c : to_lower(c); };
  return std::ranges::equal(plain(a), plain(b), [&](char x, char y) { return letter(a, x) == letter(b, y); });
}

// The detail has all that was sent together with the PREPARE, and tells of only one EXECUTE.
Finding find_prepared(Entry& entry, Interrupt& interrupt) {
  Lexer sent(entry.text.view(), interrupt);
  const bool is_execute = sent.next().spells("execute");
  const Token name = sent.next();
  skip_statement(sent);
  if (!is_execute || sent.next().kind != Kind::kEnd) return found(entry, entry.text);

  Lexer lexer(entry.part.view(), interrupt);
  bool is_first = true;
  for (Token first = lexer.next(); first.kind != Kind::kEnd; first = lexer.next()) {
    if (first.kind == Kind::kSemicolon) continue;
    const bool is_wanted = first.spells("prepare") && is_same_name(lexer.peek(), name);
    const Token end = skip_statement(lexer);
    if (std::exchange(is_first, false) && lexer.peek().kind == Kind::kEnd) break;
    if (!is_wanted) continue;
    if (end.kind == Kind::kSemicolon) return found(entry, between(first.begin(), end.begin()), false);
    return found(entry, between(first.begin(), entry.part.view().end()), entry.part.truncated());
  }
  return found(entry, entry.part);
}

// Takes a column of CSV, and the comma after it. False if its closing quote is missing.
bool take_column(std::string_view& text, BoundedText& value, Interrupt& interrupt) {
  value.clear();
  if (!skip(text, "\"")) {
    value.append(take(text, text.find(',')), kNoLimit, interrupt);
    return skip(text, ",");
  }
  while (true) {
    interrupt.advance();
    value.append(take(text, text.find('"')), kNoLimit, interrupt);
    if (!skip(text, "\"\"")) return skip(text, "\",");
    value.append("\"", kNoLimit, interrupt);
  }
}

// SESSION,1,1,READ,SELECT,TABLE,public.t,"SELECT a, b FROM t",<not logged>
Finding find_audited(Entry& entry, Interrupt& interrupt) {
  constexpr int kStatementColumn = 7;
  std::string_view rest = entry.text.view();
  for (int column = 0; !entry.has_part && column <= kStatementColumn; ++column) {
    if (!take_column(rest, entry.part, interrupt)) {
      if (column < kStatementColumn || !entry.text.truncated()) return Finding::kMalformed;
      entry.part.mark_truncated();
    }
    if (column == 1) entry.audit_statement = integer_of(entry.part.view());
    if (column == 2) entry.audit_substatement = integer_of(entry.part.view());
    if (column < kStatementColumn) entry.audit_object = mixed(entry.audit_object, entry.part.view());
  }
  for (const std::string_view absent :
       {"", "<not logged>", "<previously logged>", "[not logged]", "[previously logged]"}) {
    if (entry.part.view() == absent) return Finding::kNoQuery;
  }
  return found(entry, entry.part);
}

// `text` starts with the opening quote. YAML plans quote as JSON does.
Finding find_in_quoted_plan(Entry& entry, std::string_view text, Interrupt& interrupt) {
  Buffer<char> json;
  text = text.substr(0, text.find('\n'));
  const size_t last_quote = text.rfind('"');
  if (last_quote == 0) return Finding::kMalformed;
  json.append(text.substr(0, last_quote + 1), interrupt);
  const std::optional<std::string_view> query = decode_json_string(json, interrupt);
  if (!query) return Finding::kMalformed;
  entry.part.append(*query, kNoLimit, interrupt);
  return found(entry, entry.part);
}

Finding find_in_xml_plan(Entry& entry, std::string_view text, Interrupt& interrupt) {
  constexpr std::pair<std::string_view, std::string_view> kEscapes[] = {
      {"&amp;", "&"}, {"&lt;", "<"}, {"&gt;", ">"}, {"&#x0d;", "\r"}};
  std::string_view rest = take(text, text.find('<'));
  if (!text.starts_with("</Query-Text>")) return Finding::kMalformed;
  while (true) {
    interrupt.advance();
    entry.part.append(take(rest, rest.find('&')), kNoLimit, interrupt);
    if (rest.empty()) return found(entry, entry.part);
    const auto* escape =
        std::ranges::find_if(kEscapes, [&](const auto& one) { return skip(rest, one.first); });
    if (escape == std::end(kEscapes)) return Finding::kMalformed;
    entry.part.append(escape->second, kNoLimit, interrupt);
  }
}

// The plan's first line always has costs: `Seq Scan on t  (cost=0.00..25.00 rows=6 width=4)`.
bool follows_query(std::string_view text) {
  const std::string_view head = text.substr(0, kMaxHeadBytes);
  const std::string_view line = head.substr(0, head.find('\n'));
  if (line.starts_with("Query Parameters: $")) return true;
  const size_t cost = line.find(" (cost=");
  if (cost == kNotFound || !is_upper(line[0]) || !is_digit(char_at(line, cost + 7))) return false;
  const auto precedes = [&](std::string_view mark) { return line.find(mark) < cost; };
  return line.find(" width=", cost) != kNotFound && !precedes("'") && !precedes("--") && !precedes("/*");
}

// Nothing marks the end of the query, and a string or a comment in it may quote a plan.
Finding find_in_text_plan(Entry& entry, std::string_view text, Interrupt& interrupt) {
  Lexer lexer(text, interrupt);
  const char* gap = text.data();
  for (Token token = lexer.next_or_comment(); token.kind != Kind::kEnd; token = lexer.next_or_comment()) {
    const size_t line_break = between(gap, token.begin()).rfind('\n');
    if (line_break != kNotFound && follows_query(between(token.begin(), text.end()))) {
      return found(entry, between(text.data(), gap + line_break), false);
    }
    gap = token.end() - token.text.ends_with('\n');
  }
  return entry.text.truncated() ? found(entry, text, true) : Finding::kMalformed;
}

Finding find_in_plan(Entry& entry, Interrupt& interrupt) {
  std::string_view text = entry.text.view();
  const auto skip_space = [&] { take_while(text, is_space); };
  skip_space();
  if (skip(text, "Query Text:")) {
    skip(text, " ");
    return text.starts_with('"') ? find_in_quoted_plan(entry, text, interrupt)
                                 : find_in_text_plan(entry, text, interrupt);
  }
  if (skip(text, "<explain")) take_while(text, [](char c) { return c != '<'; });
  if (skip(text, "<Query-Text>")) return find_in_xml_plan(entry, text, interrupt);
  take_while(text, [](char c) { return is_space(c) || c == '{'; });
  if (!skip(text, "\"Query Text\":")) return Finding::kMalformed;
  skip_space();
  return text.starts_with('"') ? find_in_quoted_plan(entry, text, interrupt) : Finding::kMalformed;
}

}  // namespace

Finding find_query(Entry& entry, Interrupt& interrupt) {
  if (entry.note == Entry::kUnread) return found(entry, entry.part);
  switch (entry.phase) {
    case Phase::kError:
      std::swap(entry.error, entry.text);
      if (!entry.has_part) return Finding::kNoQuery;
      entry.syntax_error = entry.sqlstate[0] != '\0' ? std::string_view(entry.sqlstate) == "42601"
                                                     : reads_as_syntax_error(entry.error.view());
      return found(entry, entry.part);
    case Phase::kPlan:
      return find_in_plan(entry, interrupt);
    case Phase::kAudit:
      return find_audited(entry, interrupt);
    default:
      return entry.has_part ? find_prepared(entry, interrupt) : found(entry, entry.text);
  }
}

}  // namespace rk::log
