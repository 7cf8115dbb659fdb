#ifndef RK_PG_QUERY_ID_MEMO_H
#define RK_PG_QUERY_ID_MEMO_H

#include "pg/query_id/skeleton.h"

/*
 * As rk_fingerprint with rk_server, for a text of one statement, but quicker for one that this process has
 * met lately. `skeleton` is that of the text, or NULL.
 */
extern rk_status rk_memoized_fingerprint(rk_bytes query, const RkSkeleton* skeleton, uint32_t folds,
                                         uint64_t* fingerprint);

#endif
