#ifndef RK_PG_STATS_WORKER_PROCESSES_H
#define RK_PG_STATS_WORKER_PROCESSES_H

#include "pg/bridge.h"

#include "datatype/timestamp.h"

#include "abi/internal/stats_worker.h"

/* Takes one sample of what all sessions do. It allocates in the current memory context. */
extern void rk_sample_processes(rk_worker* worker, TimestampTz now, int64 elapsed);

#endif
