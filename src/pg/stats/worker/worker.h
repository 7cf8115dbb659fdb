#ifndef RK_PG_STATS_WORKER_WORKER_H
#define RK_PG_STATS_WORKER_WORKER_H

/* Call once, while the library is preloaded. */
extern void rk_register_worker(void);

#endif
