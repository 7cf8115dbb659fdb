/* What only the program needs of the log reader. */
#ifndef RK_ABI_INTERNAL_LOG_H
#define RK_ABI_INTERNAL_LOG_H

#include "abi/internal/common.h"
#include "rk_fingerprint/log.h"

/* As rk_log_stream_open. `field` holds the server's line in an export's records; if empty, it is found. */
RK_INTERNAL rk_status rk_log_stream_open_with_field(const rk_log_options* options, rk_bytes field,
                                                    rk_log_stream** stream) RK_NOEXCEPT;

/* An error's message with "..." for its values, from the host's allocator. Empty if it is not known. */
RK_INTERNAL rk_status rk_without_values(const rk_log_entry* failure, const rk_host* host,
                                        rk_bytes* message) RK_NOEXCEPT;

/* A normalized text with ? for each name that may be a value, from the host's allocator. */
RK_INTERNAL rk_status rk_without_possible_values(rk_bytes normalized, rk_log_validity validity,
                                                 const rk_host* host, rk_bytes* text) RK_NOEXCEPT;

#endif
