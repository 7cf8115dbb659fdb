/* For rk_activity. pg_stat_activity gives each text in the encoding of its session's database. */
#include "pg/bridge.h"

#include "pg/encoding.h"

PG_FUNCTION_INFO_V1(pg_rk_text_of_database);
Datum pg_rk_text_of_database(PG_FUNCTION_ARGS) {
  PG_RETURN_TEXT_P(rk_copy_varlena(rk_text_of_database(RK_GETARG_BYTES(0), PG_GETARG_OID(1))));
}
