#ifndef RK_PG_SHAPES_CALLS_HOOKS_H
#define RK_PG_SHAPES_CALLS_HOOKS_H

/* Call once, while the library is preloaded. The query id's hooks report analyses and commands. */
extern void rk_install_call_hooks(void);

#endif
