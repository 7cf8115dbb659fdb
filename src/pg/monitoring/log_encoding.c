#include "pg/monitoring/log_encoding.h"

#include "catalog/namespace.h"
#include "mb/pg_wchar.h"
#include "miscadmin.h"
#include "utils/memutils.h"

/* Converting is slower than copying, so it checks for a cancel more often. */
#define CONVERSION_STEP_BYTES (RK_STEP_BYTES / 4)

static bool is_ascii(rk_bytes bytes) {
  for (size_t done = 0; done < bytes.size; done += RK_STEP_BYTES) {
    size_t end = Min(bytes.size, done + RK_STEP_BYTES);
    char seen = 0;

    for (size_t i = done; i < end; i++) seen |= bytes.data[i];
    if (IS_HIGHBIT_SET(seen)) return false;
    CHECK_FOR_INTERRUPTS();
  }
  return true;
}

/* Ends after an ASCII character if it can, since some encodings have one character for two of Unicode. */
static size_t step_size(const char* data, size_t size) {
  size_t step = CONVERSION_STEP_BYTES;

  if (size <= step) return size;
  while (step > 0 && IS_HIGHBIT_SET(data[step - 1])) step--;
  return step > 0 ? step : CONVERSION_STEP_BYTES;
}

/* Converts up to the first character that cannot be. Gives how much of `source` that was. */
static size_t convert(Oid conversion, int from, int to, rk_bytes source, rk_bytes* result) {
  size_t step_room = Min(source.size, CONVERSION_STEP_BYTES) * MAX_CONVERSION_GROWTH + 1;
  size_t capacity = source.size + step_room;
  char* target = MemoryContextAllocHuge(CurrentMemoryContext, capacity);
  size_t size = 0;
  size_t done = 0;

  for (int taken = 1; done < source.size && taken > 0; done += taken) {
    if (capacity - size < step_room) {
      capacity += capacity / 2 + step_room;
      target = repalloc_huge(target, capacity);
    }
    taken = pg_do_encoding_conversion_buf(conversion, from, to, (unsigned char*)source.data + done,
                                          (int)step_size(source.data + done, source.size - done),
                                          (unsigned char*)target + size, (int)step_room, true);
    size += strlen(target + size);
    CHECK_FOR_INTERRUPTS();
  }
  *result = (rk_bytes){target, size};
  return done;
}

static size_t valid_size(rk_bytes bytes) {
  size_t done = 0;

  for (int taken = 1; done < bytes.size && taken > 0; done += taken) {
    taken = pg_encoding_verifymbstr(GetDatabaseEncoding(), bytes.data + done,
                                    (int)Min(bytes.size - done, RK_STEP_BYTES));
    CHECK_FOR_INTERRUPTS();
  }
  return done;
}

/* Gives how much of `found` is in the result. */
static size_t from_reader(rk_bytes found, const LogEncoding* encoding, rk_bytes* result) {
  if (OidIsValid(encoding->from_utf8) && !is_ascii(found)) {
    return convert(encoding->from_utf8, PG_UTF8, GetDatabaseEncoding(), found, result);
  }
  *result = (rk_bytes){found.data, valid_size(found)};
  return result->size;
}

static bool are_equal(rk_bytes a, rk_bytes b) {
  if (a.size != b.size) return false;
  for (size_t done = 0; done < a.size; done += RK_STEP_BYTES) {
    if (memcmp(a.data + done, b.data + done, Min(a.size - done, RK_STEP_BYTES)) != 0) return false;
    CHECK_FOR_INTERRUPTS();
  }
  return true;
}

rk_bytes rk_log_to_reader(rk_bytes log, LogEncoding* encoding) {
  int database = GetDatabaseEncoding();
  LogEncoding found;
  rk_bytes utf8;
  rk_bytes back;
  bool is_lossless;

  *encoding = (LogEncoding){InvalidOid, InvalidOid};
  if (database == PG_UTF8 || database == PG_SQL_ASCII) return log;
  found = (LogEncoding){FindDefaultConversionProc(database, PG_UTF8),
                        FindDefaultConversionProc(PG_UTF8, database)};
  if (!OidIsValid(found.to_utf8) || !OidIsValid(found.from_utf8)) return log;
  if (is_ascii(log)) {
    *encoding = found;
    return log;
  }
  convert(found.to_utf8, database, PG_UTF8, log, &utf8);
  convert(found.from_utf8, PG_UTF8, database, utf8, &back);
  is_lossless = are_equal(log, back);
  pfree((char*)back.data);
  if (!is_lossless) {
    pfree((char*)utf8.data);
    return log;
  }
  *encoding = found;
  return utf8;
}

rk_bytes rk_setting_to_reader(rk_bytes setting, const LogEncoding* encoding) {
  rk_bytes utf8;

  if (!OidIsValid(encoding->to_utf8)) return setting;
  return convert(encoding->to_utf8, GetDatabaseEncoding(), PG_UTF8, setting, &utf8) == setting.size ? utf8
                                                                                                    : setting;
}

Datum rk_text_from_reader(rk_bytes found, uint64 line, const LogEncoding* encoding) {
  rk_bytes result;

  if (from_reader(found, encoding, &result) < found.size) {
    ereport(ERROR, errcode(ERRCODE_UNTRANSLATABLE_CHARACTER),
            errmsg("entry at line %llu of the log has a character that encoding \"%s\" cannot hold",
                   (unsigned long long)line, GetDatabaseEncodingName()),
            errhint("The rk-fingerprint program reads such a log."));
  }
  return PointerGetDatum(rk_copy_varlena(result));
}

char* rk_quote_from_reader(rk_bytes found, const LogEncoding* encoding) {
  rk_bytes result;

  from_reader(found, encoding, &result);
  return pnstrdup(result.data, result.size);
}
