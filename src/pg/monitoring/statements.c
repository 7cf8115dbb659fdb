/* rk_statements: the entries of pg_stat_statements by shape. Its search_path is pg_catalog, pg_temp. */
#include "pg/bridge.h"

#include "access/htup_details.h"
#include "executor/spi.h"
#include "mb/pg_wchar.h"
#include "miscadmin.h"
#include "utils/builtins.h"
#include "utils/tuplestore.h"

#include "pg/encoding.h"
#include "pg/query_id/settings.h"
#include "pg/sql/normalize.h"
#include "rk_fingerprint/hash.h"
#include "rk_fingerprint/sql.h"

/* It is looked up at each call, so it can come, go and move. Only when preloaded does it define settings. */
static const char* const find_source =
    "SELECT EXISTS (SELECT FROM pg_settings WHERE name = 'pg_stat_statements.max'), schema, "
    "       EXISTS (SELECT FROM pg_attribute "
    "                WHERE attrelid = (schema || '.pg_stat_statements')::regclass AND attname = 'toplevel') "
    "  FROM (SELECT min(extnamespace)::regnamespace::text FROM pg_extension "
    "         WHERE extname = 'pg_stat_statements') source (schema)";
enum { IS_PRELOADED_COLUMN = 1, SCHEMA_COLUMN, HAS_TOPLEVEL_COLUMN };

/* An entry that is hidden from this role has no queryid. */
#define READ_ENTRIES                                                                                  \
  "SELECT dbid, CASE WHEN queryid IS NOT NULL THEN query END AS shape, NULL::bigint AS fingerprint, " \
  "       queryid, calls, total_exec_time, max_exec_time, total_plan_time, rows, shared_blks_hit, "   \
  "       shared_blks_read, shared_blks_dirtied, shared_blks_written, local_blks_hit, "               \
  "       local_blks_read, local_blks_dirtied, local_blks_written, temp_blks_read, "                  \
  "       temp_blks_written, wal_bytes "                                                              \
  "  FROM %s.pg_stat_statements WHERE toplevel"
enum { DATABASE_COLUMN = 1, SHAPE_COLUMN, FINGERPRINT_COLUMN };

/* Gives the columns of rk_statements. */
static const char* const sum_entries =
    "SELECT dbid, datname, fingerprint, shape, sum(calls)::bigint, sum(total_exec_time), "
    "       sum(total_exec_time) / nullif(sum(calls), 0)::float8, max(max_exec_time), "
    "       sum(total_exec_time) / nullif(sum(sum(total_exec_time)) OVER (), 0), sum(total_plan_time), "
    "       sum(rows)::bigint, sum(shared_blks_hit)::bigint, sum(shared_blks_read)::bigint, "
    "       sum(shared_blks_dirtied)::bigint, sum(shared_blks_written)::bigint, "
    "       sum(local_blks_hit)::bigint, sum(local_blks_read)::bigint, sum(local_blks_dirtied)::bigint, "
    "       sum(local_blks_written)::bigint, sum(temp_blks_read)::bigint, sum(temp_blks_written)::bigint, "
    "       sum(wal_bytes), array_remove(array_agg(DISTINCT queryid ORDER BY queryid), NULL) "
    "  FROM entries LEFT JOIN pg_database d ON d.oid = dbid "
    " GROUP BY dbid, datname, fingerprint, shape ORDER BY sum(total_exec_time) DESC";

static void select_rows(const char* query) {
  if (SPI_execute(query, true, 0) != SPI_OK_SELECT) elog(ERROR, "could not run: %s", query);
}

/* 0 for NULL. */
static Datum value_at(uint64 row, int column) {
  bool is_null;
  const Datum value = SPI_getbinval(SPI_tuptable->vals[row], SPI_tuptable->tupdesc, column, &is_null);

  return is_null ? 0 : value;
}

/* Quoted, if it needs to be. */
static char* schema_of_source(void) {
  bool is_preloaded;

  select_rows(find_source);
  is_preloaded = DatumGetBool(value_at(0, IS_PRELOADED_COLUMN));
  if (!is_preloaded || value_at(0, SCHEMA_COLUMN) == 0) {
    ereport(ERROR, errcode(ERRCODE_OBJECT_NOT_IN_PREREQUISITE_STATE),
            errmsg("rk_statements needs pg_stat_statements, which is not %s",
                   is_preloaded ? "installed in this database" : "loaded"),
            errhint("Add pg_stat_statements to shared_preload_libraries and restart the server, if it is not "
                    "there yet. Then run CREATE EXTENSION pg_stat_statements in this database."));
  }
  if (!DatumGetBool(value_at(0, HAS_TOPLEVEL_COLUMN))) {
    ereport(ERROR, errcode(ERRCODE_OBJECT_NOT_IN_PREREQUISITE_STATE),
            errmsg("rk_statements needs pg_stat_statements 1.9 or later"),
            errhint("Run ALTER EXTENSION pg_stat_statements UPDATE."));
  }
  return TextDatumGetCString(value_at(0, SCHEMA_COLUMN));
}

/*
 * pg_stat_statements converts every text to the reader's encoding, and fails as a whole if one cannot be
 * converted. For a reader in SQL_ASCII it converts nothing, so this database passes for one during the fetch.
 */
static void fetch_unconverted_entries(void) {
  const int own = GetDatabaseEncoding();
  Portal entries = SPI_cursor_open_with_args(NULL, psprintf(READ_ENTRIES, schema_of_source()), 0, NULL, NULL,
                                             NULL, true, CURSOR_OPT_NO_SCROLL);

  PG_TRY();
  {
    SetDatabaseEncoding(PG_SQL_ASCII);
    SPI_cursor_fetch(entries, true, FETCH_ALL);
  }
  PG_FINALLY();
  { SetDatabaseEncoding(own); }
  PG_END_TRY();
  SPI_cursor_close(entries);
}

static HeapTuple entry_with_shape(uint64 row, uint32_t folds) {
  const Datum query = value_at(row, SHAPE_COLUMN);
  int columns[] = {SHAPE_COLUMN, FINGERPRINT_COLUMN};
  bool nulls[] = {false, false};
  Datum values[2];
  rk_bytes shape;
  uint64_t fingerprint;

  if (query == 0) return SPI_tuptable->vals[row];
  rk_check(rk_normalize(rk_bytes_of(DatumGetTextPP(query)), folds, &rk_server, &shape));
  /* Of the bytes in the entry's own database, as the query id is. */
  rk_check(rk_hash(shape, &rk_server, &fingerprint));
  shape = rk_text_of_database(shape, DatumGetObjectId(value_at(row, DATABASE_COLUMN)));
  values[0] = PointerGetDatum(rk_copy_varlena(shape));
  values[1] = Int64GetDatum((int64)fingerprint);
  return heap_modify_tuple_by_cols(SPI_tuptable->vals[row], SPI_tuptable->tupdesc, lengthof(columns), columns,
                                   values, nulls);
}

/* Gives the rows, with a NULL after the last. */
static void* read_statements(FunctionCallInfo fcinfo) {
  const uint32_t server_folds = rk_query_id_is_active() ? rk_query_id_folds : 0;
  const uint32_t folds = PG_ARGISNULL(0) ? server_folds : rk_read_folds(PG_GETARG_ARRAYTYPE_P(0));
  TupleDesc columns = rk_row_type(fcinfo);
  EphemeralNamedRelationData entries = {.md = {.name = "entries", .enrtype = ENR_NAMED_TUPLESTORE}};
  HeapTupleHeader* rows;

  SPI_connect();
  fetch_unconverted_entries();
  entries.md.tupdesc = SPI_tuptable->tupdesc;
  entries.md.enrtuples = (double)SPI_processed;
  entries.reldata = tuplestore_begin_heap(false, false, work_mem);
  for (uint64 row = 0; row < SPI_processed; row++)
    tuplestore_puttuple(entries.reldata, entry_with_shape(row, folds));
  SPI_register_relation(&entries);
  select_rows(sum_entries);
  tuplestore_end(entries.reldata);

  rows = SPI_palloc((SPI_processed + 1) * sizeof(HeapTupleHeader));
  for (uint64 row = 0; row < SPI_processed; row++)
    rows[row] = SPI_returntuple(SPI_tuptable->vals[row], columns);
  rows[SPI_processed] = NULL;
  SPI_finish();
  return rows;
}

PG_FUNCTION_INFO_V1(pg_rk_statements);
Datum pg_rk_statements(PG_FUNCTION_ARGS) {
  FuncCallContext* calls = rk_rows_call(fcinfo, read_statements);
  HeapTupleHeader row = ((HeapTupleHeader*)calls->user_fctx)[calls->call_cntr];

  if (row == NULL) SRF_RETURN_DONE(calls);
  SRF_RETURN_NEXT(calls, PointerGetDatum(row));
}
