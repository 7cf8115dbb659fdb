#include "pg/stats/calls/command_locks.h"

#include "access/xact.h"
#include "catalog/namespace.h"
#include "nodes/parsenodes.h"
#include "storage/lock.h"
#include "storage/proc.h"
#include "utils/rel.h"

#include "pg/stats/calls/client.h"

/* A transaction that holds more is not followed, since each further command would look at them all. */
#define MAX_LOCKS 256

typedef struct HeldLocks {
  int seen;
  int count;
  rk_table_use each[MAX_LOCKS];
} HeldLocks;

struct RkCommandLocks {
  HeldLocks held;
  const Node* command;
};

static bool add_lock(HeldLocks* held, const PROCLOCK* lock) {
  const LOCKTAG* tag = &lock->tag.myLock->tag;

  for (int mode = ShareUpdateExclusiveLock; mode <= AccessExclusiveLock && held->seen < MAX_LOCKS; mode++) {
    if (tag->locktag_type != LOCKTAG_RELATION || (lock->holdMask & LOCKBIT_ON(mode)) == 0) continue;
    held->each[held->count++] = (rk_table_use){tag->locktag_field2, (uint8_t)mode, false};
    held->seen++;
  }
  return ++held->seen < MAX_LOCKS;
}

/* Locks of these modes are always in the shared table. False if there are too many. */
static bool find_strong_locks(HeldLocks* held) {
  held->seen = held->count = 0;
  for (int i = 0; i < NUM_LOCK_PARTITIONS && held->seen < MAX_LOCKS; i++) {
#if PG_VERSION_NUM >= 160000
    dlist_iter each;

    if (dlist_is_empty(&MyProc->myProcLocks[i])) continue;
    LWLockAcquire(LockHashPartitionLockByIndex(i), LW_SHARED);
    dlist_foreach (each, &MyProc->myProcLocks[i]) {
      if (!add_lock(held, dlist_container(PROCLOCK, procLink, each.cur))) break;
    }
#else
    const SHM_QUEUE* list = &MyProc->myProcLocks[i];

    if (SHMQueueEmpty(list)) continue;
    LWLockAcquire(LockHashPartitionLockByIndex(i), LW_SHARED);
    for (const SHM_QUEUE* link = list->next; link != list; link = link->next) {
      if (!add_lock(held, (const PROCLOCK*)((const char*)link - offsetof(PROCLOCK, procLink)))) break;
    }
#endif
    LWLockRelease(LockHashPartitionLockByIndex(i));
  }
  return held->seen < MAX_LOCKS;
}

RkCommandLocks* rk_locks_before_command(const Node* command) {
  RkCommandLocks* before;

  switch (nodeTag(command)) {
    case T_TransactionStmt:
    case T_VariableSetStmt:
    case T_VariableShowStmt:
    case T_PrepareStmt:
    case T_ExecuteStmt:
    case T_DeallocateStmt:
    case T_DeclareCursorStmt:
    case T_FetchStmt:
    case T_ClosePortalStmt:
    case T_NotifyStmt:
    /* What these run passes the hooks itself. */
    case T_CallStmt:
    case T_DoStmt:
      return NULL;
    default:
      break;
  }
  before = palloc(sizeof *before);
  before->command = command;
  if (find_strong_locks(&before->held)) return before;
  pfree(before);
  return NULL;
}

static void note_use(const RangeVar* table, LOCKMODE mode) {
  const rk_table_use use = {table != NULL ? RangeVarGetRelid(table, NoLock, true) : InvalidOid, (uint8_t)mode,
                            false};

  if (OidIsValid(use.table)) rk_session_use_tables(rk_client.session, &use, 1);
}

/* These two can take weak locks too. */
static void note_named_tables(const Node* command) {
  const ListCell* cell;

  if (IsA(command, CopyStmt)) {
    const CopyStmt* copy = (const CopyStmt*)command;

    note_use(copy->relation, copy->is_from ? RowExclusiveLock : AccessShareLock);
  } else if (IsA(command, LockStmt)) {
    foreach (cell, ((const LockStmt*)command)->relations)
      note_use(lfirst(cell), ((const LockStmt*)command)->mode);
  }
}

static bool holds(const HeldLocks* held, rk_table_use use) {
  for (int i = 0; i < held->count; i++) {
    if (held->each[i].table == use.table && held->each[i].mode == use.mode) return true;
  }
  return false;
}

/* Nobody can wait for it, and a migration makes enough of them to crowd out the locks that matter. */
static bool is_new_in_transaction(Oid table) {
  Relation relation = RelationIdGetRelation(table);
  bool is_new;

  if (relation == NULL) return false;
  is_new = relation->rd_createSubid != InvalidSubTransactionId;
  RelationClose(relation);
  return is_new;
}

void rk_note_locks_of_command(RkCommandLocks* before) {
  HeldLocks after;

  if (find_strong_locks(&after)) {
    for (int i = 0; i < after.count; i++) {
      if (!holds(&before->held, after.each[i]) && !is_new_in_transaction(after.each[i].table))
        rk_session_use_tables(rk_client.session, &after.each[i], 1);
    }
  }
  note_named_tables(before->command);
  pfree(before);
}
