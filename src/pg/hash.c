#include "pg/bridge.h"

#include "rk_fingerprint/hash.h"

PG_FUNCTION_INFO_V1(pg_rk_hash);
Datum pg_rk_hash(PG_FUNCTION_ARGS) {
  uint64_t hash;

  rk_check(rk_hash(RK_GETARG_BYTES(0), &rk_server, &hash));
  PG_RETURN_INT64((int64)hash);
}
