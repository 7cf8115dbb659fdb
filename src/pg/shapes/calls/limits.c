#include "pg/shapes/calls/limits.h"

#include "miscadmin.h"

#include "pg/shapes/calls/sessions.h"
#include "pg/shapes/settings.h"

static pg_noinline void take_limited_place(const RkLimit* limit) {
  int running = 0;

  if (limit->sessions > 0) {
    LWLockAcquire(rk_shared->admission_lock, LW_EXCLUSIVE);
    for (int i = 0; i < MaxConnections; i++) {
      running += pg_atomic_read_u64(&rk_shared->places[i].fingerprint) == limit->fingerprint;
    }
    if (running < limit->sessions) pg_atomic_write_u64(&rk_own_place()->fingerprint, limit->fingerprint);
    LWLockRelease(rk_shared->admission_lock);
  }
  if (running < limit->sessions) return;
  ereport(
      ERROR, errcode(ERRCODE_CONFIGURATION_LIMIT_EXCEEDED),
      limit->sessions == 0
          ? errmsg("rk_fingerprint.limits blocks the query shape %016llx",
                   (unsigned long long)limit->fingerprint)
          : errmsg_plural(
                "rk_fingerprint.limits allows only %d session at once to run the query shape %016llx",
                "rk_fingerprint.limits allows only %d sessions at once to run the query shape %016llx",
                limit->sessions, limit->sessions, (unsigned long long)limit->fingerprint),
      errhint("To lift the limit, take the fingerprint out of that setting and reload the configuration."));
}

/* Also without a limit, so that a new one counts the sessions that are running the shape already. */
void rk_take_place(uint64 fingerprint) {
  if (fingerprint == RK_NO_FINGERPRINT || rk_own_place() == NULL) return;
  for (int i = 0; i < rk_limits->count; i++) {
    if (rk_limits->each[i].fingerprint != fingerprint) continue;
    take_limited_place(&rk_limits->each[i]);
    return;
  }
  pg_atomic_write_u64(&rk_own_place()->fingerprint, fingerprint);
}

void rk_leave_place(void) {
  if (rk_own_place() != NULL) pg_atomic_write_u64(&rk_own_place()->fingerprint, RK_NO_FINGERPRINT);
}
