/* The log reader knows the server's languages, and JSON's escapes, in UTF-8. A database can have another
 * encoding. */
#ifndef RK_PG_MONITORING_LOG_ENCODING_H
#define RK_PG_MONITORING_LOG_ENCODING_H

#include "pg/bridge.h"

typedef struct LogEncoding {
  Oid to_utf8; /* Both are invalid where the log is read as it is. */
  Oid from_utf8;
} LogEncoding;

/*
 * The log for the reader, in the current memory context. It stays as it is if it would not come back from
 * UTF-8 unchanged, and is then understood only in English.
 */
extern rk_bytes rk_log_to_reader(rk_bytes log, LogEncoding* encoding);

/* The same for a setting that goes with that log. */
extern rk_bytes rk_setting_to_reader(rk_bytes setting, const LogEncoding* encoding);

/* A text datum of what the reader found at `line`. Raises an error if the database cannot hold it. */
extern Datum rk_text_from_reader(rk_bytes found, uint64 line, const LogEncoding* encoding);

/* For a message: as much from the front of `found` as the database can hold. */
extern char* rk_quote_from_reader(rk_bytes found, const LogEncoding* encoding);

#endif
