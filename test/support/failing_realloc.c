/*
 * Preloaded into a server. While its data folder has a file `fail`, the extension gets no memory from
 * realloc. While it has a file `cancel`, each of the extension's calls of realloc brings a cancel.
 */
#include <dlfcn.h>
#include <signal.h>
#include <stddef.h>
#include <string.h>
#include <unistd.h>

void* realloc(void* block, size_t size) {
  static void* (*next)(void*, size_t);
  Dl_info caller;

  if (dladdr(__builtin_return_address(0), &caller) && strstr(caller.dli_fname, "/rk_fingerprint.so")) {
    if (access("fail", F_OK) == 0) return NULL;
    if (access("cancel", F_OK) == 0) raise(SIGINT);
  }
  if (next == NULL) next = (void* (*)(void*, size_t))dlsym(RTLD_NEXT, "realloc");
  return next(block, size);
}
