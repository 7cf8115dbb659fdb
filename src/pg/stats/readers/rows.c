#include "pg/stats/readers/rows.h"

#include "access/htup_details.h"
#include "catalog/pg_database.h"
#include "catalog/pg_type.h"
#include "mb/pg_wchar.h"
#include "miscadmin.h"
#include "utils/syscache.h"

#include "pg/compat.h"
#include "pg/encoding.h"

#define MAX_COLUMNS 20

RkRows rk_begin_rows(FunctionCallInfo fcinfo) {
  ReturnSetInfo* result = (ReturnSetInfo*)fcinfo->resultinfo;
  MemoryContext caller_context;

  if (result == NULL || !IsA(result, ReturnSetInfo) || (result->allowedModes & SFRM_Materialize) == 0) {
    ereport(ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED), errmsg("a set of rows cannot be returned here"));
  }
  caller_context = MemoryContextSwitchTo(result->econtext->ecxt_per_query_memory);
  result->returnMode = SFRM_Materialize;
  result->setDesc = rk_row_type(fcinfo);
  result->setResult =
      tuplestore_begin_heap((result->allowedModes & SFRM_Materialize_Random) != 0, false, work_mem);
  MemoryContextSwitchTo(caller_context);
  return (RkRows){result->setResult, result->setDesc};
}

Datum rk_bigint_array(rk_bytes numbers) {
  const int count = (int)(numbers.size / sizeof(int64));
  char* block = palloc(RK_ARRAY_HEADER_BYTES + numbers.size);

  memcpy(block + RK_ARRAY_HEADER_BYTES, numbers.data, numbers.size);
  return PointerGetDatum(rk_finish_array(block, INT8OID, count, count * sizeof(int64)));
}

/* Up to a zero byte, or to the end. */
static rk_bytes take_field(rk_bytes* fields, int encoding) {
  const rk_bytes field = {fields->data, strnlen(fields->data, fields->size)};
  const size_t taken = Min(field.size + 1, fields->size);

  *fields = (rk_bytes){fields->data + taken, fields->size - taken};
  return rk_to_database_encoding(field, encoding);
}

/* An empty field is a NULL. */
static Datum text_array(rk_bytes fields, int encoding) {
  ArrayBuildState* array = initArrayResult(TEXTOID, CurrentMemoryContext, false);

  while (fields.size > 0) {
    const rk_bytes text = take_field(&fields, encoding);

    accumArrayResult(array, PointerGetDatum(rk_copy_varlena(text)), text.size == 0, TEXTOID,
                     CurrentMemoryContext);
  }
  return makeArrayResult(array, CurrentMemoryContext);
}

static void push_field(RkJsonbBuilder* builder, JsonbIteratorToken place, rk_bytes text) {
  JsonbValue value = {.type = jbvString, .val.string = {(int)text.size, (char*)text.data}};

  pushJsonbValue(builder, place, &value);
}

static Datum tags_object(rk_bytes fields, int encoding) {
  RkJsonbBuilder builder = {0};

  pushJsonbValue(&builder, WJB_BEGIN_OBJECT, NULL);
  while (fields.size > 0) {
    push_field(&builder, WJB_KEY, take_field(&fields, encoding));
    push_field(&builder, WJB_VALUE, take_field(&fields, encoding));
  }
  return JsonbPGetDatum(rk_finish_jsonb_object(&builder));
}

/* 0 if it has been dropped. */
static Datum name_of_database(Oid database) {
  HeapTuple row = SearchSysCacheCopy1(DATABASEOID, ObjectIdGetDatum(database));

  return row != NULL ? NameGetDatum(&((Form_pg_database)GETSTRUCT(row))->datname) : 0;
}

static Datum value_of(const rk_cell* cell, Oid type, int encoding) {
  rk_bytes bytes = cell->bytes.size > 0 ? cell->bytes : (rk_bytes){"", 0};

  switch (type) {
    case OIDOID:
      return ObjectIdGetDatum((Oid)cell->integer);
    case NAMEOID:
      return name_of_database((Oid)cell->integer);
    case FLOAT8OID:
      return Float8GetDatum(cell->real);
    case TEXTOID:
      return PointerGetDatum(rk_copy_varlena(take_field(&bytes, encoding)));
    case BYTEAOID:
      return PointerGetDatum(rk_copy_varlena(bytes));
    case INT8ARRAYOID:
      return rk_bigint_array(bytes);
    case TEXTARRAYOID:
      return text_array(bytes, encoding);
    case JSONBOID:
      return tags_object(bytes, encoding);
    case INT8OID:
    case TIMESTAMPTZOID:
      return Int64GetDatum(cell->integer);
    default:
      elog(ERROR, "the function is declared with other columns than it gives");
  }
}

void rk_add_rows(RkRows rows, rk_cells cells) {
  const int columns = rows.type->natts;
  /* The number comes from a file. */
  const int encoding = PG_VALID_BE_ENCODING(cells.encoding) ? cells.encoding : PG_SQL_ASCII;

  if (columns > MAX_COLUMNS || cells.count % columns != 0)
    elog(ERROR, "the function is declared with other columns than it gives");
  for (const rk_cell* row = cells.each; row < cells.each + cells.count; row += columns) {
    Datum values[MAX_COLUMNS];
    bool nulls[MAX_COLUMNS];

    for (int i = 0; i < columns; i++) {
      const Oid type = TupleDescAttr(rows.type, i)->atttypid;

      values[i] = row[i].is_null ? 0 : value_of(&row[i], type, encoding);
      nulls[i] = row[i].is_null || (type == NAMEOID && values[i] == 0);
    }
    tuplestore_putvalues(rows.store, rows.type, values, nulls);
  }
}
