/* What only the program needs of the log reader. */
#ifndef RK_ABI_INTERNAL_LOG_H
#define RK_ABI_INTERNAL_LOG_H

#include "abi/internal/common.h"
#include "rk_fingerprint/log.h"

/* As rk_log_stream_open. `field` holds the server's line in an export's records; if empty, it is found. */
RK_INTERNAL rk_status rk_log_stream_open_with_field(const rk_log_options* options, rk_bytes field,
                                                    rk_log_stream** stream) RK_NOEXCEPT;

/* An error's message with "..." for its values, from the host's allocator. Empty if it is not known. */
RK_INTERNAL rk_status rk_without_values(rk_bytes error, const rk_host* host, rk_bytes* message) RK_NOEXCEPT;

#endif
