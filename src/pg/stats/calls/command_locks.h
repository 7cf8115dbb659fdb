/* Which locks on tables a command takes. It has no plan that would tell, so the locks before and after it do.
 */
#ifndef RK_PG_STATS_CALLS_COMMAND_LOCKS_H
#define RK_PG_STATS_CALLS_COMMAND_LOCKS_H

#include "pg/bridge.h"

#include "nodes/nodes.h"

typedef struct RkCommandLocks RkCommandLocks;

/* NULL for a command that takes none itself. In the current memory context. */
extern RkCommandLocks* rk_locks_before_command(const Node* command);

/* Tells the session, and frees them. */
extern void rk_note_locks_of_command(RkCommandLocks* before);

#endif
