/* Preloaded into a server: while the file RK_FULL_DISK exists, writes to the history stop halfway. */
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/syscall.h>
#include <unistd.h>

static int is_on_full_disk(int descriptor) {
  const char* flag = getenv("RK_FULL_DISK");
  char link[64];
  char path[4096] = "";

  if (flag == NULL || access(flag, F_OK) != 0) return 0;
  snprintf(link, sizeof link, "/proc/self/fd/%d", descriptor);
  return readlink(link, path, sizeof path - 1) > 0 && strstr(path, "/rk_fingerprint/") != NULL;
}

ssize_t write(int descriptor, const void* bytes, size_t size) {
  if (!is_on_full_disk(descriptor)) return syscall(SYS_write, descriptor, bytes, size);
  if (size > 1) return syscall(SYS_write, descriptor, bytes, size / 2);
  errno = ENOSPC;
  return -1;
}
