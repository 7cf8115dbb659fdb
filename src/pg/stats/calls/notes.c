#include "pg/stats/calls/notes.h"

#include "nodes/memnodes.h"

/* A memory context has a list of callbacks, which is the one place where others can hang something on it. */
typedef struct Note {
  MemoryContextCallback link;
  union {
    RkPlanFacts facts;
    int location;
  };
} Note;

static void mark_of_note(void* argument pg_attribute_unused()) {}

static pg_noinline Note* add_note(MemoryContext context) {
  Note* note = MemoryContextAllocZero(context, sizeof *note);

  note->link.func = mark_of_note;
  MemoryContextRegisterResetCallback(context, &note->link);
  return note;
}

static inline Note* note_in(MemoryContext context) {
  for (MemoryContextCallback* link = context->reset_cbs; link != NULL; link = link->next) {
    if (link->func == mark_of_note) return (Note*)link;
  }
  return add_note(context);
}

RkPlanFacts* rk_facts_of_generic_plan(Portal portal) {
  const CachedPlan* plan = portal->cplan;

  /* A custom plan is held by the portal alone. */
  if (plan == NULL || plan->refcount < 2 || plan->is_oneshot || list_length(plan->stmt_list) != 1)
    return NULL;
  return &note_in(plan->context)->facts;
}

int* rk_location_of_cursor(Portal cursor) { return &note_in(cursor->portalContext)->location; }
