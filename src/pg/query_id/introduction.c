#include "pg/query_id/introduction.h"

#include "miscadmin.h"
#include "parser/analyze.h"

#include "pg/compat.h"
#include "pg/query_id/statement_id.h"

/* NULL if memory or stack ran out. The walk holds nothing but memory, so its error can be dropped. */
static JumbleState* find_constants(const Query* query, const char* source) {
  MemoryContext context = CurrentMemoryContext;
  const uint32 interrupt_holdoff = InterruptHoldoffCount;
  Query copy = *query; /* The walk sets the id. */
  JumbleState* volatile constants = NULL;

  PG_TRY();
  { constants = rk_jumble_query(&copy, source); }
  PG_CATCH();
  {
    MemoryContextSwitchTo(context);
    if (geterrcode() != ERRCODE_OUT_OF_MEMORY && geterrcode() != ERRCODE_STATEMENT_TOO_COMPLEX) PG_RE_THROW();
    FlushErrorState();
    InterruptHoldoffCount = interrupt_holdoff;
  }
  PG_END_TRY();
  return constants;
}

/* The hooks are shown an empty query in its place, since some change what they are given. */
RkIntroduction rk_introduce(const Query* query, const char* source) {
  FromExpr no_tables = {.type = T_FromExpr};
  Query stand_in = {.type = T_Query,
                    .commandType = CMD_SELECT,
                    .canSetTag = true,
                    .jointree = &no_tables,
                    .stmt_location = query->stmt_location,
                    .stmt_len = query->stmt_len};
  ParseState parse_state = {.p_sourcetext = source};
  JumbleState* constants = find_constants(query, source);
  RkIntroduction result = {0};

  if (constants == NULL) return result;
  rk_assign_query_id(&stand_in, source, constants);
  /* A query that was found inside its command is shorter than that. */
  if (stand_in.queryId == 0 || stand_in.stmt_len == query->stmt_len) return result;
  result = (RkIntroduction){stand_in.queryId, stand_in.stmt_location, stand_in.stmt_len, stand_in.stmt_len};
  for (int i = 0; i < constants->clocations_count; i++) {
    const int offset = constants->clocations[i].location - result.location;

    result.length_before_values = Min(result.length_before_values, offset);
  }
  post_parse_analyze_hook(&parse_state, &stand_in, constants);
  return result;
}
