#include "pg/statement_text.h"

#include "commands/prepare.h"
#include "parser/parser.h"

#if PG_VERSION_NUM < 190000
static bool has_had_other_strings = false;

void rk_watch_string_syntax(void) { has_had_other_strings |= !standard_conforming_strings; }

bool rk_lexers_agree(rk_bytes text) {
  if (!standard_conforming_strings) return memchr(text.data, '\\', text.size) == NULL;
  /* The text may have been parsed before the setting changed: in the same message, or to be prepared. */
  for (size_t at = 1; has_had_other_strings && at < text.size; at++) {
    if (text.data[at] == '\'' && text.data[at - 1] == '\\') return false;
  }
  return true;
}
#else
void rk_watch_string_syntax(void) {}

bool rk_lexers_agree(rk_bytes text pg_attribute_unused()) { return true; }
#endif

rk_bytes rk_statement_text(const Query* query, const char* source) {
  const char* start;

  if (source == NULL || query->stmt_location < 0) return (rk_bytes){NULL, 0};
  start = source + query->stmt_location;
  return (rk_bytes){start, query->stmt_len > 0 ? strnlen(start, query->stmt_len) : strlen(start)};
}

const CachedPlanSource* rk_prepared_by(const ExecuteStmt* command) {
  const PreparedStatement* prepared = FetchPreparedStatement(command->name, false);

  return prepared != NULL ? prepared->plansource : NULL;
}
