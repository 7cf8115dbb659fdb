#ifndef RK_PG_SQL_NORMALIZE_H
#define RK_PG_SQL_NORMALIZE_H

#include "pg/bridge.h"

/* The RK_FOLD_ values that a text[] names. Raises an error for any other name. */
extern uint32_t rk_read_folds(ArrayType* names);

#endif
