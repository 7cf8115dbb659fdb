#include "core/sql/facts/autovacuum.h"

#include <string>

#include "core/sql/facts/facts.h"

namespace rk::sql {
namespace {

// The server writes under 200 bytes, which another encoding may make longer.
constexpr size_t kMaxActivityBytes = 1024;

bool skip_prefix(std::string_view& text, std::string_view prefix) {
  if (!text.starts_with(prefix)) return false;
  text.remove_prefix(prefix.size());
  return true;
}

// A small track_activity_query_size can cut the remark.
std::string_view without_remark(std::string_view table) {
  constexpr std::string_view kRemark = " (to prevent wraparound)";
  const size_t remark = table.rfind(" (");
  return remark != table.npos && kRemark.starts_with(table.substr(remark)) ? table.substr(0, remark) : table;
}

std::string quoted(std::string_view name) {
  std::string text = "\"";
  for (const char c : name) text.append(c == '"' ? 2 : 1, c);
  return text + '"';
}

}  // namespace

std::optional<AutovacuumActivity> autovacuum_activity(std::string_view text) {
  if (text.size() > kMaxActivityBytes || !skip_prefix(text, "autovacuum: ")) return std::nullopt;
  if (text.starts_with("BRIN summarize")) return AutovacuumActivity{"BRIN SUMMARIZE", {}};
  const bool vacuums = skip_prefix(text, "VACUUM");
  const bool analyzes = skip_prefix(text, vacuums ? " ANALYZE " : "ANALYZE");
  if (!vacuums && !analyzes) return std::nullopt;
  if (!(vacuums && analyzes)) skip_prefix(text, " ");
  const std::string_view table = without_remark(text);
  const size_t dot = table.find('.');
  return AutovacuumActivity{vacuums ? "VACUUM" : "ANALYZE",
                            dot != table.npos && dot + 1 < table.size() ? table : ""};
}

std::optional<std::string> autovacuum_as_sql(std::string_view text) {
  const std::optional<AutovacuumActivity> activity = autovacuum_activity(text);
  if (!activity) return std::nullopt;
  const std::string_view table = activity->table;
  if (table.empty()) return std::string(activity->command);
  // Either part may hold dots. They are rarer in the schema.
  const size_t dot = table.find('.');
  return std::string(activity->command) + ' ' + quoted(table.substr(0, dot)) + '.' +
         quoted(table.substr(dot + 1));
}

}  // namespace rk::sql
