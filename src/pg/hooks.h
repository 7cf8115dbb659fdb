#ifndef RK_PG_HOOKS_H
#define RK_PG_HOOKS_H

/* Call once, while the library is preloaded. */
extern void rk_install_hooks(void);

#endif
