/* What happens when the server loads the library. */
#include "pg/bridge.h"

#include "pg/compat.h"

extern PGDLLEXPORT void _PG_init(void);  // NOLINT(bugprone-reserved-identifier): the server's name

void _PG_init(void) {
  MarkGUCPrefixReserved("rk_fingerprint");
}
