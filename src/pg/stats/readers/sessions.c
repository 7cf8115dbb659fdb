/* What other sessions show of themselves, for rk_sessions. */
#include "pg/bridge.h"

#include "catalog/pg_authid.h"
#include "miscadmin.h"
#include "storage/procarray.h"
#include "utils/acl.h"
#include "utils/timestamp.h"

#include "pg/stats/memory.h"
#include "pg/stats/readers/rows.h"
#include "rk_fingerprint/sql.h"

static const PGPROC* process_with_slot(int pid) {
  const PGPROC* process = rk_server_stats != NULL ? BackendPidGetProc(pid) : NULL;

  return process != NULL && rk_slot_of(process) >= 0 ? process : NULL;
}

/* NULL unless that process serves a client. */
PG_FUNCTION_INFO_V1(pg_rk_session_shape);
Datum pg_rk_session_shape(PG_FUNCTION_ARGS) {
  const int pid = PG_GETARG_INT32(0);
  const PGPROC* process = process_with_slot(pid);
  uint32_t folds;
  rk_bytes shape;

  if (process == NULL || !rk_folds_of_session(rk_server_stats, rk_slot_of(process), pid, &folds))
    PG_RETURN_NULL();
  rk_check(rk_normalize(RK_GETARG_BYTES(1), folds, &rk_text_server, &shape));
  PG_RETURN_TEXT_P(rk_adopt_text(shape));
}

/* For those who may see that session's text in pg_stat_activity. */
PG_FUNCTION_INFO_V1(pg_rk_session_call);
Datum pg_rk_session_call(PG_FUNCTION_ARGS) {
  const int pid = PG_GETARG_INT32(0);
  const PGPROC* process = process_with_slot(pid);
  const RkRows rows = rk_begin_rows(fcinfo);
  rk_cells cells;

  if (process != NULL && (has_privs_of_role(GetUserId(), ROLE_PG_READ_ALL_STATS) ||
                          has_privs_of_role(GetUserId(), process->roleId))) {
    rk_check(rk_call_of_session(rk_server_stats, rk_slot_of(process), pid, PG_GETARG_TIMESTAMPTZ(1), &cells));
    rk_add_rows(rows, cells);
  }
  return (Datum)0;
}
