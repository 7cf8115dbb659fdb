/* The C interface of rk_fingerprint. rk_fingerprint/common.h states the conventions of every function. */
#ifndef RK_FINGERPRINT_H
#define RK_FINGERPRINT_H

#include "rk_fingerprint/common.h"
#include "rk_fingerprint/hash.h"
#include "rk_fingerprint/log.h"
#include "rk_fingerprint/matcher.h"
#include "rk_fingerprint/search.h"
#include "rk_fingerprint/similarity.h"
#include "rk_fingerprint/sql.h"

#endif
