#ifndef RK_ABI_INTERNAL_TEXT_H
#define RK_ABI_INTERNAL_TEXT_H

#include "abi/internal/common.h"
#include "rk_fingerprint/log.h"

/* The size of the valid UTF-8 character that a text starts with, or 0. The text must not be empty. */
RK_INTERNAL size_t rk_read_utf8(rk_bytes text, uint32_t* code) RK_NOEXCEPT;

/* At most `size` bytes of UTF-8, and no part of a character. */
RK_INTERNAL rk_bytes rk_cut_utf8(rk_bytes text, size_t size) RK_NOEXCEPT;

/* A time as a user types it, with the members of an rk_log_entry's. RK_LOG_NO_TIME if it is none. */
RK_INTERNAL rk_log_clock rk_read_time(rk_bytes text, int64_t* time, int32_t* utc_offset) RK_NOEXCEPT;

#endif
