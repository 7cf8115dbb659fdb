#include "pg/encoding.h"

#include "access/htup_details.h"
#include "catalog/pg_conversion.h"
#include "catalog/pg_database.h"
#include "catalog/pg_namespace.h"
#include "lib/stringinfo.h"
#include "mb/pg_wchar.h"
#include "miscadmin.h"
#include "utils/syscache.h"

/* Converting is slower than copying, so it checks for a cancel more often. */
#define CONVERSION_STEP_BYTES ((int)RK_STEP_BYTES / 4)

static bool needs_conversion(int from, int to) {
  return from != to && from != PG_SQL_ASCII && to != PG_SQL_ASCII;
}

/* Some encodings have one character for two of Unicode. A step that ends within the second leaves both. */
static int step_size(rk_bytes text) {
  if (text.size <= CONVERSION_STEP_BYTES) return (int)text.size;
  return CONVERSION_STEP_BYTES + ((unsigned char)text.data[CONVERSION_STEP_BYTES] >= 0xC0);
}

/* Appends the start of `text`, at most up to the first character that cannot be converted. Gives its size. */
static int append_convertible(StringInfo out, rk_bytes text, int from, int to) {
  const int size = step_size(text);
  const int room = size * MAX_CONVERSION_GROWTH + 1;
  Oid conversion;
  int taken = 0;

  if (!needs_conversion(from, to)) {
    taken = pg_encoding_verifymbstr(to, text.data, size);
  } else if (OidIsValid(conversion = FindDefaultConversion(PG_CATALOG_NAMESPACE, from, to))) {
    enlargeStringInfo(out, room);
    taken = pg_do_encoding_conversion_buf(conversion, from, to, (unsigned char*)text.data, size,
                                          (unsigned char*)out->data + out->len, room, true);
    out->len += (int)strlen(out->data + out->len);
    return taken;
  } else {
    while (taken < size && text.data[taken] != '\0' && !IS_HIGHBIT_SET(text.data[taken])) taken++;
  }
  appendBinaryStringInfo(out, text.data, taken);
  return taken;
}

bool rk_convert_text(rk_bytes text, int from, int to, rk_bytes* result) {
  StringInfoData out;
  bool is_exact = true;

  *result = text;
  if (!needs_conversion(from, to) &&
      (size_t)pg_encoding_verifymbstr(to, text.data, step_size(text)) == text.size)
    return true;
  initStringInfo(&out);
  while (text.size > 0) {
    int taken = append_convertible(&out, text, from, to);

    if (taken == 0) {
      appendStringInfoChar(&out, '?');
      is_exact = false;
      taken = pg_encoding_verifymbchar(from, text.data, step_size(text));
      taken = Max(taken, 1);
    }
    text = (rk_bytes){text.data + taken, text.size - taken};
    CHECK_FOR_INTERRUPTS();
  }
  *result = (rk_bytes){out.data, out.len};
  return is_exact;
}

rk_bytes rk_to_database_encoding(rk_bytes text, int from) {
  const int own = GetDatabaseEncoding();

  rk_convert_text(text, from, own == PG_SQL_ASCII ? pg_get_client_encoding() : own, &text);
  return text;
}

rk_bytes rk_text_of_database(rk_bytes text, Oid database) {
  HeapTuple row = SearchSysCache1(DATABASEOID, ObjectIdGetDatum(database));
  int encoding = PG_SQL_ASCII;

  if (HeapTupleIsValid(row)) {
    encoding = ((Form_pg_database)GETSTRUCT(row))->encoding;
    ReleaseSysCache(row);
  }
  return rk_to_database_encoding(text, encoding);
}

/* pg_mbcliplen keeps within its limit, but not within the text: it counts a last character that is cut. */
int rk_clipped_size(rk_bytes text, int limit) {
  return pg_mbcliplen(text.data, (int)text.size, Min((int)text.size, limit));
}
