/* The shared memory of the statistics, from the server's start to its end. */
#ifndef RK_PG_STATS_MEMORY_H
#define RK_PG_STATS_MEMORY_H

#include "pg/bridge.h"

#include "storage/lwlock.h"
#include "storage/proc.h"
#include "utils/backend_status.h"

#include "abi/internal/stats.h"

/* These are NULL unless the library was preloaded. */
extern rk_stats* rk_server_stats;

/*
 * Readers share it while they copy the tables or open the history's files. The worker and a reset hold it
 * alone while they evict shapes or write files. No client's call takes it.
 */
extern LWLock* rk_keeper_lock;

/* For each slot, its session's entry in pg_stat_activity. The server keeps their array to itself. */
extern const PgBackendStatus** rk_slot_statuses;

/* The processes of clients come first among the server's, and each has the slot of its number. Else -1. */
extern int rk_slot_of(const PGPROC* process);

/* Call once, while the library is preloaded. */
extern void rk_reserve_stats_memory(void);

/* Reports what the keeper has to say about its files. */
extern void rk_report_history_warnings(void);

#endif
