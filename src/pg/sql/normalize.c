#include "pg/sql/normalize.h"

#include "miscadmin.h"
#include "utils/array.h"
#include "utils/builtins.h"

#include "rk_fingerprint/sql.h"

#define HEX_DIGITS 16

uint32_t rk_read_folds(ArrayType* names) {
  const char* element = ARR_DATA_PTR(names);
  uint32_t folds = 0;

  if (array_contains_nulls(names)) {
    ereport(ERROR, errcode(ERRCODE_NULL_VALUE_NOT_ALLOWED), errmsg("the name of a fold must not be null"));
  }
  for (int left = ArrayGetNItems(ARR_NDIM(names), ARR_DIMS(names)); left > 0; left--) {
    uint32_t fold;

    rk_check(rk_fold_named(rk_bytes_of((const struct varlena*)element), &fold));
    folds |= fold;
    element += INTALIGN(VARSIZE_ANY(element));
    CHECK_FOR_INTERRUPTS();
  }
  return folds;
}

/* Each function here has a form without the second argument. */
static uint32_t folds_argument(FunctionCallInfo fcinfo) {
  return PG_NARGS() > 1 ? rk_read_folds(PG_GETARG_ARRAYTYPE_P(1)) : 0;
}

static uint64_t fingerprint_of_arguments(FunctionCallInfo fcinfo) {
  uint64_t fingerprint;

  rk_check(rk_fingerprint(RK_GETARG_BYTES(0), folds_argument(fcinfo), &rk_server, &fingerprint));
  return fingerprint;
}

PG_FUNCTION_INFO_V1(pg_rk_normalize);
Datum pg_rk_normalize(PG_FUNCTION_ARGS) {
  rk_bytes normalized;

  rk_check(rk_normalize(RK_GETARG_BYTES(0), folds_argument(fcinfo), &rk_text_server, &normalized));
  PG_RETURN_TEXT_P(rk_adopt_text(normalized));
}

PG_FUNCTION_INFO_V1(pg_rk_fingerprint);
Datum pg_rk_fingerprint(PG_FUNCTION_ARGS) { PG_RETURN_INT64((int64)fingerprint_of_arguments(fcinfo)); }

PG_FUNCTION_INFO_V1(pg_rk_fingerprint_hex);
Datum pg_rk_fingerprint_hex(PG_FUNCTION_ARGS) {
  char digits[HEX_DIGITS + 1];

  snprintf(digits, sizeof digits, "%0*llx", HEX_DIGITS, (unsigned long long)fingerprint_of_arguments(fcinfo));
  PG_RETURN_TEXT_P(cstring_to_text_with_len(digits, HEX_DIGITS));
}

PG_FUNCTION_INFO_V1(pg_rk_rules_version);
Datum pg_rk_rules_version(PG_FUNCTION_ARGS) { PG_RETURN_INT32(rk_rules_version()); }
