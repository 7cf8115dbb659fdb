#ifndef RK_PG_SIMILARITY_READING_H
#define RK_PG_SIMILARITY_READING_H

#include "pg/bridge.h"

#include "mb/pg_wchar.h"

#include "rk_fingerprint/similarity.h"

static inline rk_reading rk_database_reading(bool loose) {
  return (rk_reading){rk_database_encoding(), loose, GetDatabaseEncodingName()};
}

#endif
