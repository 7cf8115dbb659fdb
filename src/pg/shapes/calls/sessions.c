#include "pg/shapes/calls/sessions.h"

#include "miscadmin.h"
#include "storage/proc.h"
#include "storage/procarray.h"

#include "pg/query_id/settings.h"
#include "rk_fingerprint/sql.h"

/* The processes of clients come first. */
static RkPlace* place_of(const PGPROC* process) {
  const ptrdiff_t number = process - ProcGlobal->allProcs;

  return number < MaxConnections ? &rk_shared->places[number] : NULL;
}

RkPlace* rk_own_place(void) { return place_of(MyProc); }

void rk_show_folds(void) {
  RkPlace* place = rk_own_place();

  if (place == NULL) return;
  place->folds = rk_query_id_folds;
  place->pid = rk_query_id_is_active() ? MyProcPid : 0;
}

/* NULL unless that session makes query ids. */
PG_FUNCTION_INFO_V1(pg_rk_session_shape);
Datum pg_rk_session_shape(PG_FUNCTION_ARGS) {
  const int pid = PG_GETARG_INT32(0);
  const PGPROC* process = rk_shared != NULL ? BackendPidGetProc(pid) : NULL;
  const RkPlace* place = process != NULL ? place_of(process) : NULL;
  rk_bytes shape;

  if (place == NULL || place->pid != pid) PG_RETURN_NULL();
  rk_check(rk_normalize(RK_GETARG_BYTES(1), place->folds, &rk_text_server, &shape));
  PG_RETURN_TEXT_P(rk_adopt_text(shape));
}
