/* rk_matcher_compile_except in two steps, for the extension, which stores a list in between. */
#ifndef RK_ABI_INTERNAL_MATCHER_H
#define RK_ABI_INTERNAL_MATCHER_H

#include "abi/internal/common.h"
#include "rk_fingerprint/matcher.h"

/* Refuses an element that the kind of match cannot take. The message calls it by the noun. */
RK_INTERNAL rk_status rk_check_list(const rk_bytes* list, size_t count, const char* noun,
                                    rk_matcher_options options, const rk_host* host) RK_NOEXCEPT;

/* Refuses no element, since an earlier release may have stored it. */
RK_INTERNAL rk_status rk_matcher_open(const rk_bytes* needles, size_t count, const rk_bytes* allowed,
                                      size_t allowed_count, rk_matcher_options options, const rk_host* host,
                                      rk_matcher** matcher) RK_NOEXCEPT;

#endif
