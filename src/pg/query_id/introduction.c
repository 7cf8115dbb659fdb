#include "pg/query_id/introduction.h"

#include "parser/analyze.h"

#include "abi/internal/statements.h"
#include "pg/compat.h"
#include "pg/query_id/analysis.h"
#include "pg/query_id/settings.h"
#include "pg/statement_text.h"

/* The hooks are shown an empty query, since some change what they are given. */
static void show_to_hooks(uint64_t id, const char* text) {
  FromExpr no_tables = {.type = T_FromExpr};
  Query stand_in = {
      .type = T_Query, .commandType = CMD_SELECT, .queryId = id, .canSetTag = true, .jointree = &no_tables};
  /* Only a query with a constant is stored this early. Nothing is replaced for one at the end. */
  LocationLen constant = {.location = (int)strlen(text), .length = -1};
  JumbleState constants = {.clocations = &constant, .clocations_buf_size = 1, .clocations_count = 1};
  ParseState parse_state = {.p_sourcetext = text};

  /* This location keeps our own hook from giving it an id again. */
  stand_in.stmt_location = RK_NO_LOCATION;
  post_parse_analyze_hook(&parse_state, &stand_in, &constants);
}

static int size_of_first_word(rk_bytes text) {
  size_t size = 0;

  while (size < text.size && strchr("( \t\r\n", text.data[size]) != NULL) size++;
  while (size < text.size && isalpha((unsigned char)text.data[size])) size++;
  return Max((int)size, 1);
}

RkIntroduction rk_introduce(rk_bytes command, const char* source) {
  RkIntroduction result = {0};
  rk_bytes query;
  rk_bytes normalized;
  uint64_t id;
  char* text;

  if (!rk_lexers_agree(command) || !rk_succeeded(rk_wrapped_query(command, &rk_server, &query)) ||
      query.size == 0 || query.size == command.size ||
      !rk_succeeded(rk_fingerprint(query, rk_query_id_folds, &rk_server, &id)) ||
      !rk_succeeded(rk_normalize(query, 0, &rk_server, &normalized))) {
    return result;
  }
  text = palloc_extended(normalized.size + 1, MCXT_ALLOC_NO_OOM);
  if (text != NULL) {
    memcpy(text, normalized.data, normalized.size);
    text[normalized.size] = '\0';
    show_to_hooks(id, text);
    pfree(text);
    result = (RkIntroduction){id, (int)(query.data - source), (int)query.size, size_of_first_word(query)};
  }
  pfree((void*)normalized.data);
  return result;
}
