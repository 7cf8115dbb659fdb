#ifndef RK_FINGERPRINT_HASH_H
#define RK_FINGERPRINT_HASH_H

#include "common.h"

/* The polynomial hash of SQL's rk_hash: below 2^61 - 1, and the same on every machine. */
RK_API rk_status rk_hash(rk_bytes data, const rk_host* host, uint64_t* hash) RK_NOEXCEPT;

#endif
