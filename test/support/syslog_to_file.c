/* Preloaded into a test server, this writes to the file $RK_SYSLOG_FILE what rsyslog would write for it. */

#include <fcntl.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

enum { MAX_MESSAGE_BYTES = 1 << 16 };

static void append_line(const char* format, va_list arguments) {
  static char message[MAX_MESSAGE_BYTES];
  static char line[4 * MAX_MESSAGE_BYTES + 64];
  const char* path = getenv("RK_SYSLOG_FILE");
  int size = snprintf(line, sizeof line, "Mar  1 10:00:00 host postgres[%d]: ", (int)getpid());
  int file = path != NULL ? open(path, O_WRONLY | O_APPEND) : -1;

  if (file < 0) abort();
  vsnprintf(message, sizeof message, format, arguments);
  for (const char* at = message; *at != '\0' && !(at[0] == '\n' && at[1] == '\0'); at++) {
    unsigned char byte = *at;

    size += snprintf(line + size, sizeof line - size, byte < ' ' ? "#%03o" : "%c", byte);
  }
  line[size++] = '\n';
  if (write(file, line, size) != size) abort();
  close(file);
}

void openlog(const char* name __attribute__((unused)), int options __attribute__((unused)),
             int facility __attribute__((unused))) {}

void syslog(int priority __attribute__((unused)), const char* format, ...) {
  va_list arguments;

  va_start(arguments, format);
  append_line(format, arguments);
  va_end(arguments);
}

/* What a build with _FORTIFY_SOURCE calls. */
/* NOLINTNEXTLINE(bugprone-reserved-identifier) */
void __syslog_chk(int priority __attribute__((unused)), int flag __attribute__((unused)), const char* format,
                  ...) {
  va_list arguments;

  va_start(arguments, format);
  append_line(format, arguments);
  va_end(arguments);
}
