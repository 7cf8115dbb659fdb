/*
 * The headers in this folder serve the extension and the program alone. They keep to the conventions of the
 * C interface, but are not installed or exported, and may change in any release.
 */
#ifndef RK_ABI_INTERNAL_COMMON_H
#define RK_ABI_INTERNAL_COMMON_H

#include "rk_fingerprint/common.h"

#ifdef __cplusplus
#define RK_INTERNAL extern "C"
#else
#define RK_INTERNAL extern
#endif

#endif
