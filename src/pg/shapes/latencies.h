#ifndef RK_PG_SHAPES_LATENCIES_H
#define RK_PG_SHAPES_LATENCIES_H

#include "pg/bridge.h"

#include "abi/internal/shapes.h"

/* As a bigint[]. */
extern Datum rk_latencies_datum(const int64_t counts[RK_LATENCY_BUCKETS]);

#endif
