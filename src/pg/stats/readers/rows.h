/* Turns the core's cells into values, by the types of a function's columns. */
#ifndef RK_PG_STATS_READERS_ROWS_H
#define RK_PG_STATS_READERS_ROWS_H

#include "pg/bridge.h"

#include "utils/tuplestore.h"

#include "abi/internal/stats.h"

typedef struct RkRows {
  Tuplestorestate* store;
  TupleDesc type;
} RkRows;

/* Makes it the function's result. */
extern RkRows rk_begin_rows(FunctionCallInfo fcinfo);

/* It leaves garbage in the current memory context. */
extern void rk_add_rows(RkRows rows, rk_cells cells);

extern Datum rk_bigint_array(rk_bytes numbers);

#endif
