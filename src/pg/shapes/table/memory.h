#ifndef RK_PG_SHAPES_TABLE_MEMORY_H
#define RK_PG_SHAPES_TABLE_MEMORY_H

#include "pg/shapes/table/layout.h"

/* Call once, while the library is preloaded. */
extern void rk_reserve_shape_memory(void);

/* RK_NO_LINK if the pool is empty. The item's contents are left as they were. */
extern RkLink rk_take_item(RkPool* pool);

/* Gives back an item and all that are linked after it. */
extern void rk_give_items(RkPool* pool, RkLink first);

#endif
