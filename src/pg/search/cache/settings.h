#ifndef RK_PG_SEARCH_SETTINGS_H
#define RK_PG_SEARCH_SETTINGS_H

/* Defines rk_fingerprint.cache_size. For _PG_init. */
extern void rk_define_search_settings(void);

#endif
