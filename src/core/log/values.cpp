#include "core/log/values.h"

#include "core/log/lines/text.h"
#include "core/log/messages/wordings.h"
#include "core/sql/folds/folds.h"
#include "core/sql/lex/lexer.h"
#include "core/sql/texts/possible_values.h"
#include "core/sql/texts/splitter.h"

namespace rk::log {
namespace {

bool is_query(std::string_view statement, Interrupt& interrupt) {
  const sql::Token first = sql::Lexer(statement, interrupt).next();
  return first.kind == sql::Kind::kOpen ||
         first.spells_any("select", "insert", "update", "delete", "merge", "with", "values", "table");
}

bool has_name(std::string_view text, std::string_view name, Interrupt& interrupt) {
  sql::Lexer lexer(text, interrupt);
  for (sql::Token token = lexer.next(); token.kind != sql::Kind::kEnd; token = lexer.next()) {
    const bool is_quoted = token.kind == sql::Kind::kQuotedName && token.text.size() > 2;
    if (name == (is_quoted ? token.text.substr(1, token.text.size() - 2) : token.text)) return true;
  }
  return false;
}

// The lead before them differs by language.
std::string_view from_first_parameter(std::string_view text, bool is_last = false) {
  const size_t at = is_last ? text.rfind("$1 = ") : text.find("$1 = ");
  return at != kNotFound && is_any(char_at(text, at + 5), '\'', 'N') ? text.substr(at) : std::string_view();
}

}  // namespace

Validity validity_after(const Entry& error, Interrupt& interrupt) {
  if (error.syntax_error) return Validity::kMayNotParse;
  const std::string_view whole = without_message_code(error.error.view());
  const std::string_view message = bare_message(whole);
  sql::Splitter splitter(error.query, interrupt);
  const bool is_one_query = is_query(splitter.next(), interrupt) && splitter.next().empty();
  // Other commands look up their names as they run, and a later statement may not have been reached.
  if (is_one_query && is_stop_error(message)) return Validity::kHeldUp;
  if (is_one_query) return is_run_error(message) ? Validity::kLikelyValid : Validity::kParses;
  // The grammar has messages of its own, such as `unrecognized role option`, and these have a position.
  const bool may_be_grammars = error.sqlstate[0] == '\0' && message.size() < whole.size() &&
                               !without_values(message, [](std::string_view) { return false; });
  return may_be_grammars ? Validity::kMayNotParse : Validity::kParses;
}

std::string text_to_show(std::string_view normalized, Validity validity, Interrupt& interrupt) {
  if (validity == Validity::kValid) return std::string(normalized);
  std::string shown;
  sql::Splitter splitter(normalized, interrupt);
  const char* from = normalized.begin();
  for (std::string_view one; !(one = splitter.next()).empty(); from = one.end())
    shown.append(from, one.begin()).append(sql::without_possible_values(one, interrupt));
  shown.append(from, normalized.end());
  const bool hides_quoted = std::ranges::count(shown, '"') != std::ranges::count(normalized, '"');
  return validity == Validity::kLikelyValid && !hides_quoted ? std::string(normalized) : shown;
}

std::optional<std::string> message_to_show(std::string_view message, std::string_view query,
                                           Interrupt& interrupt) {
  return without_values(message, [&](std::string_view name) {
    const sql::Normalized normalized(query, sql::Folds(), interrupt);
    const std::string shown = text_to_show(normalized.text(), Validity::kParses, interrupt);
    if (has_name(shown, name, interrupt)) return true;
    do {
      if (!has_name(shown, take(name, name.find('.')), interrupt)) return false;
    } while (skip(name, "."));
    return true;
  });
}

std::string_view parameters_of(const Entry& call) {
  if (call.note != Entry::kNoNote || call.is_cursor_fetch) return {};
  // `EXECUTE p(42)`, where the query is what was prepared.
  if (call.phase == Phase::kStatement)
    return call.text.view() != call.query && call.has_part ? call.text.view() : "";
  if (call.phase == Phase::kPlan) {
    constexpr std::string_view kLead = "\nQuery Parameters: ";
    std::string_view plan = call.text.view();
    take(plan, plan.rfind(kLead));
    if (skip(plan, kLead)) return plan.substr(0, plan.find('\n'));
  }
  const std::string_view in_detail =
      call.phase != Phase::kError ? from_first_parameter(call.detail.view()) : "";
  return in_detail.empty() && call.failed ? from_first_parameter(call.context.view(), true) : in_detail;
}

}  // namespace rk::log
