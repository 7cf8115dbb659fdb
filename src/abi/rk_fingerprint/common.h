/*
 * Conventions of the C interface:
 * - Text is a pointer and a size in bytes. It needs no terminator, and nothing past its end is read.
 * - A function that can fail returns rk_status, and writes its results only on RK_OK.
 * - No function throws, and all may run in several threads at once.
 */
#ifndef RK_FINGERPRINT_COMMON_H
#define RK_FINGERPRINT_COMMON_H

#if defined(__SIZEOF_POINTER__) && (__SIZEOF_POINTER__ < 8 || __BYTE_ORDER__ != __ORDER_LITTLE_ENDIAN__)
#error "rk_fingerprint needs a 64-bit little-endian platform, such as x86-64 or arm64"
#endif

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
#define RK_API extern "C" __attribute__((visibility("default")))
#define RK_NOEXCEPT noexcept
#else
#define RK_API extern
#define RK_NOEXCEPT
#endif

typedef enum rk_status {
  RK_OK = 0,
  RK_OUT_OF_MEMORY = 1,
  RK_INTERRUPTED = 2,
  RK_INVALID_ARGUMENT = 3,
  RK_LIMIT_EXCEEDED = 4,
  RK_INTERNAL_ERROR = 5
} rk_status;

/* How text divides into characters. RK_ENCODING_EUC is EUC_JP, EUC_JIS_2004 and EUC_KR. */
typedef enum rk_encoding {
  RK_ENCODING_SINGLE_BYTE = 0,
  RK_ENCODING_UTF8 = 1,
  RK_ENCODING_EUC = 2,
  RK_ENCODING_EUC_CN = 3,
  RK_ENCODING_EUC_TW = 4,
  RK_ENCODING_MULE = 5
} rk_encoding;

typedef struct rk_bytes {
  const char* data;
  size_t size;
} rk_bytes;

/*
 * What a call may ask of its caller. A NULL host, or a NULL member, means never stop, and malloc.
 * The callbacks must return: no longjmp, no exception.
 */
typedef struct rk_host {
  /* Polled during long work. True ends the call with RK_INTERRUPTED. */
  bool (*should_stop)(void* context);
  /*
   * Gives memory for a result, aligned for any integer, or NULL. The caller owns it. A block is not handed
   * back when the call is interrupted while filling it, so a host that stops calls should keep track.
   */
  void* (*allocate)(void* context, size_t size);
  void* context;
} rk_host;

/* Why this thread's last failed call failed. Valid until its next failed call. */
RK_API const char* rk_last_error(void) RK_NOEXCEPT;

#endif
