/* rk_percentile and rk_merge_latencies. */
#include "pg/bridge.h"

#include "catalog/pg_type.h"
#include "common/int.h"

#include "abi/internal/shapes.h"
#include "pg/stats/readers/rows.h"

/* Anything else than a whole array would give a plausible wrong answer. */
static const int64_t* counts_in(ArrayType* latencies) {
  const int count = ArrayGetNItems(ARR_NDIM(latencies), ARR_DIMS(latencies));
  const int64_t* counts = (const int64_t*)ARR_DATA_PTR(latencies);

  if (ARR_NDIM(latencies) != 1 || count != RK_LATENCY_BUCKETS) {
    ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
            errmsg("latencies must be %d counts in one dimension, not %d in %d", RK_LATENCY_BUCKETS, count,
                   ARR_NDIM(latencies)));
  }
  if (array_contains_nulls(latencies)) {
    ereport(ERROR, errcode(ERRCODE_NULL_VALUE_NOT_ALLOWED), errmsg("a count in latencies must not be null"));
  }
  for (int i = 0; i < count; i++) {
    if (counts[i] >= 0) continue;
    ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
            errmsg("count %d in latencies is negative: %lld", i + 1, (long long)counts[i]),
            errhint("If it is a difference, the statistics were reset between the two readings."));
  }
  return counts;
}

PG_FUNCTION_INFO_V1(pg_rk_percentile);
Datum pg_rk_percentile(PG_FUNCTION_ARGS) {
  const double fraction = PG_GETARG_FLOAT8(1);
  double ms;

  if (!(fraction >= 0 && fraction <= 1)) {
    ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
            errmsg("fraction %g is not between 0 and 1", fraction));
  }
  if (!rk_percentile_ms(counts_in(PG_GETARG_ARRAYTYPE_P(0)), fraction, &ms)) PG_RETURN_NULL();
  PG_RETURN_FLOAT8(ms);
}

/* The step of rk_merge_latencies. */
PG_FUNCTION_INFO_V1(pg_rk_add_latencies);
Datum pg_rk_add_latencies(PG_FUNCTION_ARGS) {
  const int64_t* first = counts_in(PG_GETARG_ARRAYTYPE_P(0));
  const int64_t* second = counts_in(PG_GETARG_ARRAYTYPE_P(1));
  int64_t sums[RK_LATENCY_BUCKETS];

  for (int i = 0; i < RK_LATENCY_BUCKETS; i++) {
    int64 sum;

    if (pg_add_s64_overflow(first[i], second[i], &sum)) {
      ereport(ERROR, errcode(ERRCODE_NUMERIC_VALUE_OUT_OF_RANGE),
              errmsg("a count in latencies is out of range for bigint"));
    }
    sums[i] = sum;
  }
  return rk_bigint_array((rk_bytes){(const char*)sums, sizeof sums});
}
