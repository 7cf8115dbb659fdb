/* rk_shapes, rk_shape_errors, rk_shape_sources and rk_shapes_reset. */
#include "pg/shapes/reading.h"

#include <math.h>

#include "catalog/pg_database.h"
#include "catalog/pg_proc.h"
#include "miscadmin.h"
#include "utils/acl.h"
#include "utils/builtins.h"
#include "utils/syscache.h"
#include "utils/timestamp.h"
#include "utils/tuplestore.h"

#include "pg/compat.h"
#include "pg/shapes/latencies.h"
#include "pg/shapes/table/table.h"

#define MAX_COLUMNS 20

typedef struct Rows {
  Tuplestorestate* store;
  TupleDesc type;
  int count; /* Of the columns so far. */
  Datum values[MAX_COLUMNS];
  bool nulls[MAX_COLUMNS];
} Rows;

static void add_if(Rows* rows, bool is_there, Datum value) {
  rows->values[rows->count] = value;
  rows->nulls[rows->count++] = !is_there;
}

static void add(Rows* rows, Datum value) { add_if(rows, true, value); }

static Datum in_ms(int64 microseconds) { return Float8GetDatum((double)microseconds / 1000); }

/* Every function starts with dbid, datname, fingerprint and query. */
static void begin_row(Rows* rows, const RkCopiedShape* shape) {
  HeapTuple database = SearchSysCacheCopy1(DATABASEOID, ObjectIdGetDatum(shape->key.database));

  rows->count = 0;
  add_if(rows, OidIsValid(shape->key.database), ObjectIdGetDatum(shape->key.database));
  add_if(rows, database != NULL,
         database != NULL ? NameGetDatum(&((Form_pg_database)GETSTRUCT(database))->datname) : 0);
  add_if(rows, shape->key.fingerprint != RK_NO_FINGERPRINT, Int64GetDatum((int64)shape->key.fingerprint));
  add_if(rows, shape->text.size > 0, rk_foreign_text(shape->text, shape->encoding));
}

static void end_row(Rows* rows) {
  if (rows->count != rows->type->natts)
    elog(ERROR, "the function is declared with other columns than it gives");
  tuplestore_putvalues(rows->store, rows->type, rows->values, rows->nulls);
}

/* Over the sample, or over the last minutes. While the statistics are younger than that, over their age. */
static RkRecent rates_of(const RkCopiedShape* shape, const RkReading* reading) {
  const RkFigures figures = shape->totals.figures;
  RkRecent sums = {0, (double)figures.calls, (double)figures.errors, (double)figures.microseconds};
  double seconds = reading->sample_seconds;

  if (seconds == 0) {
    const double age =
        (double)(reading->snapshot.taken_at - reading->snapshot.counting_since) / USECS_PER_SEC;

    sums = rk_recent_at(shape->totals.recent, reading->snapshot.taken_at);
    seconds = -RK_RECENT_SECONDS * expm1(-Max(age, 1) / RK_RECENT_SECONDS);
  }
  return (RkRecent){0, sums.calls / seconds, sums.errors / seconds, sums.microseconds / seconds};
}

/* In a sample, only the buckets tell of the slowest call, unless that was the slowest ever. */
static double slowest_ms(const RkCopiedShape* shape) {
  double ms = (double)shape->totals.max_microseconds / 1000;

  if (shape->latencies[rk_latency_bucket(shape->totals.max_microseconds)] == 0)
    rk_percentile_ms(shape->latencies, 1, &ms);
  return ms;
}

static void add_shape(Rows* rows, const RkCopiedShape* shape, const RkReading* reading) {
  static const double fractions[] = {0.5, 0.95, 0.99};
  const RkTotals* totals = &shape->totals;
  const RkRecent rates = rates_of(shape, reading);
  int64 timed = 0;

  for (int i = 0; i < RK_LATENCY_BUCKETS; i++) timed += shape->latencies[i];
  begin_row(rows, shape);
  add(rows, Int64GetDatum(totals->figures.calls));
  add(rows, Int64GetDatum(totals->figures.errors));
  add(rows, Int64GetDatum(totals->rows));
  add(rows, in_ms(totals->figures.microseconds));
  add_if(rows, timed > 0, Float8GetDatum((double)totals->timed_microseconds / 1000 / (double)Max(timed, 1)));
  for (size_t i = 0; i < lengthof(fractions); i++) {
    double ms;
    const bool has_calls = rk_percentile_ms(shape->latencies, fractions[i], &ms);

    add_if(rows, has_calls, Float8GetDatum(ms));
  }
  add_if(rows, timed > 0, Float8GetDatum(slowest_ms(shape)));
  add(rows, rk_latencies_datum(shape->latencies));
  add(rows, Float8GetDatum(rates.microseconds / USECS_PER_SEC));
  add(rows, Float8GetDatum(rates.calls));
  add(rows, Float8GetDatum(rates.errors));
  add(rows, TimestampTzGetDatum(totals->first_seen));
  add(rows, TimestampTzGetDatum(totals->last_seen));
  end_row(rows);
}

static void add_name(Rows* rows, const RkCopiedShape* shape, const RkName* name) {
  add_if(rows, name != NULL,
         name != NULL ? rk_foreign_text(rk_cstring_bytes(name->text), shape->encoding) : 0);
}

static void add_error(Rows* rows, const RkCopiedShape* shape, const RkCopiedTally* cause, RkFigures figures) {
  if (figures.errors <= 0) return;
  begin_row(rows, shape);
  add_name(rows, shape, cause != NULL ? &cause->name : NULL);
  add(rows, Int64GetDatum(figures.errors));
  add_if(rows, cause != NULL, in_ms(figures.microseconds));
  add_if(rows, cause != NULL, TimestampTzGetDatum(cause != NULL ? cause->last_seen : 0));
  end_row(rows);
}

static void add_errors(Rows* rows, const RkCopiedShape* shape,
                       const RkReading* reading pg_attribute_unused()) {
  RkFigures unlisted = shape->totals.figures;

  for (const RkCopiedTally* cause = shape->tallies; cause < shape->tallies + shape->tally_count; cause++) {
    add_error(rows, shape, cause, cause->figures);
    if (cause->figures.errors > 0) rk_add_figures(&unlisted, cause->figures, -1);
  }
  add_error(rows, shape, NULL, unlisted);
}

static bool is_nothing(RkFigures figures) { return figures.calls == 0 && figures.microseconds == 0; }

static void add_source(Rows* rows, const RkCopiedShape* shape, const RkName* kind, const RkName* name,
                       RkFigures figures, double load) {
  begin_row(rows, shape);
  add_name(rows, shape, kind);
  add_name(rows, shape, name);
  add(rows, Int64GetDatum(figures.calls));
  add(rows, Int64GetDatum(figures.errors));
  add(rows, in_ms(figures.microseconds));
  add(rows, Float8GetDatum(load));
  end_row(rows);
}

static double share_of(const RkCopiedTally* source, const RkCopiedShape* shape, const RkReading* reading) {
  const bool is_sample = reading->sample_seconds > 0;
  const double all =
      is_sample ? (double)shape->totals.figures.microseconds : shape->totals.recent.microseconds;

  return all > 0 ? (is_sample ? (double)source->figures.microseconds : source->recent_microseconds) / all : 0;
}

static void add_sources(Rows* rows, const RkCopiedShape* shape, const RkReading* reading) {
  const RkCopiedTally* end = shape->tallies + shape->tally_count;
  const double load = rates_of(shape, reading).microseconds / USECS_PER_SEC;

  for (const RkCopiedTally* tally = shape->tallies; tally < end;) {
    const RkName* kind = &tally++->name;
    RkFigures unlisted = shape->totals.figures;
    double unlisted_share = 1;

    for (; tally < end && !tally->is_kind; tally++) {
      const double share = share_of(tally, shape, reading);

      if (!is_nothing(tally->figures))
        add_source(rows, shape, kind, &tally->name, tally->figures, load * share);
      rk_add_figures(&unlisted, tally->figures, -1);
      unlisted_share -= share;
    }
    if (unlisted.calls > 0) add_source(rows, shape, kind, NULL, unlisted, load * Max(unlisted_share, 0));
  }
}

static Datum give_rows(FunctionCallInfo fcinfo, RkPart part,
                       void (*add_rows)(Rows*, const RkCopiedShape*, const RkReading*)) {
  ReturnSetInfo* result = (ReturnSetInfo*)fcinfo->resultinfo;
  MemoryContext caller_context = CurrentMemoryContext;
  MemoryContext row_context =
      AllocSetContextCreate(caller_context, "rk_fingerprint row", ALLOCSET_DEFAULT_SIZES);
  RkReading reading;
  Rows rows;

  if (result == NULL || !IsA(result, ReturnSetInfo) || (result->allowedModes & SFRM_Materialize) == 0) {
    ereport(ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED), errmsg("a set of rows cannot be returned here"));
  }
  reading = rk_read_shapes(fcinfo, part);
  MemoryContextSwitchTo(result->econtext->ecxt_per_query_memory);
  result->returnMode = SFRM_Materialize;
  result->setDesc = rows.type = rk_row_type(fcinfo);
  result->setResult = rows.store =
      tuplestore_begin_heap((result->allowedModes & SFRM_Materialize_Random) != 0, false, work_mem);
  MemoryContextSwitchTo(row_context);
  for (int i = 0; i < reading.snapshot.count; i++) {
    const RkCopiedShape* shape = &reading.snapshot.shapes[i];

    if (!is_nothing(shape->totals.figures)) add_rows(&rows, shape, &reading);
    MemoryContextReset(row_context);
    CHECK_FOR_INTERRUPTS();
  }
  MemoryContextSwitchTo(caller_context);
  MemoryContextDelete(row_context);
  return (Datum)0;
}

PG_FUNCTION_INFO_V1(pg_rk_shapes);
Datum pg_rk_shapes(PG_FUNCTION_ARGS) { return give_rows(fcinfo, RK_LATENCIES, add_shape); }

PG_FUNCTION_INFO_V1(pg_rk_shape_errors);
Datum pg_rk_shape_errors(PG_FUNCTION_ARGS) { return give_rows(fcinfo, RK_ERRORS, add_errors); }

PG_FUNCTION_INFO_V1(pg_rk_shape_sources);
Datum pg_rk_shape_sources(PG_FUNCTION_ARGS) { return give_rows(fcinfo, RK_SOURCES, add_sources); }

/* Anyone may install the extension, so only a superuser's grant counts: the function must be a superuser's.
 */
PG_FUNCTION_INFO_V1(pg_rk_shapes_reset);
Datum pg_rk_shapes_reset(PG_FUNCTION_ARGS) {
  const Oid function = fcinfo->flinfo->fn_oid;
  const Oid owner = GetSysCacheOid1(PROCOID, Anum_pg_proc_proowner, ObjectIdGetDatum(function));

  if (!superuser() && (!superuser_arg(owner) || object_aclcheck(ProcedureRelationId, function, GetUserId(),
                                                                ACL_EXECUTE) != ACLCHECK_OK)) {
    aclcheck_error(ACLCHECK_NO_PRIV, OBJECT_FUNCTION, "rk_shapes_reset");
  }
  rk_require_preloading("rk_shapes_reset");
  rk_clear_shapes();
  PG_RETURN_VOID();
}
