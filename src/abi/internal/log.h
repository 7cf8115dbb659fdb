/* What only the program and the extension need of the log reader. */
#ifndef RK_ABI_INTERNAL_LOG_H
#define RK_ABI_INTERNAL_LOG_H

#include "abi/internal/common.h"
#include "rk_fingerprint/log.h"

/*
 * Lets the streams of several logs give once what more than one of them holds. The streams must have one
 * unit, and each must be read to its end before the next is opened.
 */
typedef struct rk_log_overlaps rk_log_overlaps;

RK_INTERNAL rk_status rk_log_overlaps_open(rk_log_overlaps** overlaps) RK_NOEXCEPT;

/* Says that no log follows. One more stream, of no input, then gives the results that were held back. */
RK_INTERNAL void rk_log_overlaps_finish(rk_log_overlaps* overlaps) RK_NOEXCEPT;

/* An errno if its temporary file has failed, so that repeats may have been missed. Else 0. */
RK_INTERNAL int rk_log_overlaps_failure(const rk_log_overlaps* overlaps) RK_NOEXCEPT;

RK_INTERNAL void rk_log_overlaps_close(rk_log_overlaps* overlaps) RK_NOEXCEPT;

/*
 * As rk_log_stream_open. `field` holds the server's line in an export's records; if empty, it is found.
 * `overlaps` may be NULL.
 */
RK_INTERNAL rk_status rk_log_stream_open_with(const rk_log_options* options, rk_bytes field,
                                              rk_log_overlaps* overlaps, rk_log_stream** stream) RK_NOEXCEPT;

/* The entries with a query so far, including those that an earlier log has given. */
RK_INTERNAL uint64_t rk_log_stream_queries(const rk_log_stream* stream) RK_NOEXCEPT;

/* The zone of the current entry's time, such as "CST", in capitals. Empty if the log gives no name. */
RK_INTERNAL const char* rk_log_stream_zone(rk_log_stream* stream) RK_NOEXCEPT;

/* An error's message with "..." for its values, from the host's allocator. Empty if it is not known. */
RK_INTERNAL rk_status rk_without_values(const rk_log_entry* failure, const rk_host* host,
                                        rk_bytes* message) RK_NOEXCEPT;

/* A normalized text with ? for each name that may be a value, from the host's allocator. */
RK_INTERNAL rk_status rk_without_possible_values(rk_bytes normalized, rk_log_validity validity,
                                                 const rk_host* host, rk_bytes* text) RK_NOEXCEPT;

#endif
