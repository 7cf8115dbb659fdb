#ifndef CONSUMER_CHECK_H
#define CONSUMER_CHECK_H

#include <stdio.h>
#include <stdlib.h>

#include <rk_fingerprint.h>

static void check(rk_status status) {
  if (status == RK_OK) return;
  fprintf(stderr, "%s\n", rk_last_error());
  exit(EXIT_FAILURE);
}

#endif
