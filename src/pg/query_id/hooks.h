#ifndef RK_PG_QUERY_ID_HOOKS_H
#define RK_PG_QUERY_ID_HOOKS_H

/* Call once, while the library is preloaded. */
extern void rk_install_query_id_hooks(void);

#endif
