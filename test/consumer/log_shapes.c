/* Prints the line and the fingerprint of each statement in the log on standard input. */

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#include <rk_fingerprint.h>

#include "check.h"

int main(void) {
  char* log = NULL;
  size_t capacity = 0;
  ssize_t size = getdelim(&log, &capacity, '\0', stdin);
  rk_log_reader* reader;

  check(rk_log_open((rk_bytes){log, size > 0 ? (size_t)size : 0}, &reader));
  while (true) {
    rk_log_statement statement;
    uint64_t fingerprint;
    bool found;

    check(rk_log_next(reader, NULL, &statement, &found));
    if (!found) break;
    check(rk_fingerprint(statement.query, 0, NULL, &fingerprint));
    printf("%zu %016" PRIx64 "\n", statement.line, fingerprint);
  }
  rk_log_close(reader);
  free(log);
  return EXIT_SUCCESS;
}
