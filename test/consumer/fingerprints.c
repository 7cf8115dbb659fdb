/* Reads pairs of texts, each ended by a zero byte: fold names with commas between them, and a query. Prints
 * each query's fingerprint. */

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <rk_fingerprint.h>

#include "check.h"

static uint32_t folds_named(const char* names) {
  uint32_t folds = 0;

  while (*names != '\0') {
    size_t size = strcspn(names, ",");
    uint32_t fold;

    check(rk_fold_named((rk_bytes){names, size}, &fold));
    folds |= fold;
    names += size + (names[size] == ',');
  }
  return folds;
}

int main(void) {
  char* text = NULL;
  size_t capacity = 0;

  while (getdelim(&text, &capacity, '\0', stdin) > 0) {
    uint32_t folds = folds_named(text);
    uint64_t fingerprint;

    if (getdelim(&text, &capacity, '\0', stdin) <= 0) break;
    check(rk_fingerprint((rk_bytes){text, strlen(text)}, folds, NULL, &fingerprint));
    printf("%016" PRIx64 "\n", fingerprint);
  }
  free(text);
  return EXIT_SUCCESS;
}
