#include "pg/bridge.h"

#include "catalog/pg_type.h"
#include "mb/pg_wchar.h"
#include "utils/array.h"

#include "pg/compat.h"
#include "pg/encoding.h"
#include "rk_fingerprint/sql.h"

PG_FUNCTION_INFO_V1(pg_rk_command);
Datum pg_rk_command(PG_FUNCTION_ARGS) {
  rk_bytes command;

  rk_check(rk_command(RK_GETARG_BYTES(0), &rk_text_server, &command));
  if (command.size == 0) PG_RETURN_NULL();
  PG_RETURN_TEXT_P(rk_adopt_text(command));
}

PG_FUNCTION_INFO_V1(pg_rk_tables);
Datum pg_rk_tables(PG_FUNCTION_ARGS) {
  rk_bytes* tables;
  size_t count;
  Datum* names;

  rk_check(rk_tables(RK_GETARG_BYTES(0), &rk_server, &tables, &count));
  names = palloc(count * sizeof(Datum));
  for (size_t i = 0; i < count; i++) names[i] = PointerGetDatum(rk_copy_varlena(tables[i]));
  PG_RETURN_ARRAYTYPE_P(construct_array(names, (int)count, TEXTOID, -1, false, TYPALIGN_INT));
}

static size_t count_non_ascii(rk_bytes text) {
  size_t count = 0;

  for (size_t i = 0; i < text.size; i++) count += IS_HIGHBIT_SET(text.data[i]) != 0;
  return count;
}

/* Escapes spell UTF-8. Text that the database cannot hold stays as it was written. */
static rk_bytes in_database_encoding(rk_bytes decoded, rk_bytes written) {
  const int own = GetDatabaseEncoding();
  const size_t unescaped = count_non_ascii(written);
  const bool spells_utf8 = count_non_ascii(decoded) > unescaped;
  const bool mixes_encodings = spells_utf8 && unescaped > 0 && own != PG_UTF8 && own != PG_SQL_ASCII;
  rk_bytes converted;

  if (mixes_encodings) return written;
  return rk_convert_text(decoded, spells_utf8 ? PG_UTF8 : own, own, &converted) ? converted : written;
}

static void push_string(RkJsonbBuilder* state, JsonbIteratorToken role, rk_bytes text) {
  JsonbValue value = {.type = jbvString, .val.string = {.len = (int)text.size, .val = (char*)text.data}};

  pushJsonbValue(state, role, &value);
}

PG_FUNCTION_INFO_V1(pg_rk_tags);
Datum pg_rk_tags(PG_FUNCTION_ARGS) {
  rk_tag* tags;
  size_t count;
  RkJsonbBuilder state = {0};

  rk_check(rk_tags(RK_GETARG_BYTES(0), &rk_server, &tags, &count));
  pushJsonbValue(&state, WJB_BEGIN_OBJECT, NULL);
  for (size_t i = 0; i < count; i++) {
    push_string(&state, WJB_KEY, in_database_encoding(tags[i].key, tags[i].written_key));
    push_string(&state, WJB_VALUE, in_database_encoding(tags[i].value, tags[i].written_value));
  }
  PG_RETURN_JSONB_P(rk_finish_jsonb_object(&state));
}
