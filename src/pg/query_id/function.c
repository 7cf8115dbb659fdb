#include "pg/statement_text.h"

#include "abi/internal/statements.h"
#include "pg/query_id/settings.h"

PG_FUNCTION_INFO_V1(pg_rk_query_id);
Datum pg_rk_query_id(PG_FUNCTION_ARGS) {
  const rk_bytes query = RK_GETARG_BYTES(0);
  uint64_t id;

  if (!rk_lexers_agree(query)) PG_RETURN_NULL();
  rk_check(rk_statement_id(query, rk_query_id_folds, &rk_server, &id));
  PG_RETURN_INT64((int64)id);
}
