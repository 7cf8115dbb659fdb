#ifndef RK_PG_QUERY_ID_BEFORE_18_H
#define RK_PG_QUERY_ID_BEFORE_18_H

/* Does nothing on later versions. */
extern void rk_install_hooks_before_18(void);

#endif
