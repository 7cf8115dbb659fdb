#include "pg/shapes/table/entry.h"

#include <math.h>

#include "common/hashfn.h"
#include "mb/pg_wchar.h"

#include "pg/shapes/table/memory.h"

/*
 * A source with more than 1/n of the weight is always among n that are listed. A kind may have the greater
 * number while cells are plenty.
 */
#define FEW_SOURCES 8
#define MANY_SOURCES 24

void rk_set_name(RkName* name, rk_bytes text) {
  static const char gap[] = "...";
  const bool is_cut = text.size >= sizeof name->text;
  const size_t size =
      is_cut ? (size_t)pg_mbcliplen(text.data, sizeof name->text, sizeof name->text - sizeof gap) : text.size;

  memcpy(name->text, text.data, size);
  strlcpy(name->text + size, is_cut ? gap : "", sizeof name->text - size);
  name->hash = hash_bytes_extended((const unsigned char*)name->text, (int)strlen(name->text), 0);
}

bool rk_store_text(RkEntry* entry, rk_bytes text) {
  RkLink* link = &entry->text;

  while (entry->text_size < text.size) {
    RkTextCell* cell;
    const size_t size = Min(text.size - entry->text_size, sizeof cell->bytes);

    *link = rk_take_item(&rk_shared->cells);
    if (*link == RK_NO_LINK) return false;
    cell = &rk_cell(*link)->text;
    cell->next = RK_NO_LINK;
    memcpy(cell->bytes, text.data + entry->text_size, size);
    entry->text_size += size;
    link = &cell->next;
  }
  return true;
}

static double decay_until(const RkRecent* recent, int64 second) {
  return exp((double)Min(recent->as_of_second - second, 0) / RK_RECENT_SECONDS);
}

RkRecent rk_recent_at(RkRecent recent, TimestampTz now) {
  const int64 second = now / USECS_PER_SEC;
  const double factor = decay_until(&recent, second);

  return (RkRecent){second, recent.calls * factor, recent.errors * factor, recent.microseconds * factor};
}

/* At most once a second for each entry. */
static pg_noinline void let_decay(RkEntry* entry, TimestampTz now) {
  const double factor = decay_until(&entry->totals.recent, now / USECS_PER_SEC);

  entry->totals.recent = rk_recent_at(entry->totals.recent, now);
  for (RkLink kind = entry->kinds; kind != RK_NO_LINK; kind = rk_tally(kind)->next) {
    for (RkLink source = rk_tally(kind)->first; source != RK_NO_LINK; source = rk_tally(source)->next) {
      rk_tally(source)->weight *= factor;
      rk_tally(source)->recent_microseconds *= factor;
    }
  }
}

/* The start of a long call is no longer recent when the call ends. */
static double recent_part(int64 microseconds) {
  const double span = RK_RECENT_SECONDS * USECS_PER_SEC;

  return microseconds < USECS_PER_SEC ? (double)microseconds : -span * expm1(-(double)microseconds / span);
}

static inline RkTally* find_tally(RkLink link, const RkName* name) {
  for (; link != RK_NO_LINK; link = rk_tally(link)->next) {
    if (rk_tally(link)->name.hash == name->hash) return rk_tally(link);
  }
  return NULL;
}

/* NULL if there is no cell. */
static pg_noinline RkTally* append_tally(RkLink* link, const RkName* name) {
  while (*link != RK_NO_LINK) link = &rk_tally(*link)->next;
  *link = rk_take_item(&rk_shared->cells);
  if (*link == RK_NO_LINK) return NULL;
  *rk_tally(*link) = (RkTally){.name = *name};
  return rk_tally(*link);
}

/*
 * The Space-Saving algorithm: a newcomer takes the place and the weight of the lightest source. It does not
 * take the figures, so those of a listed source are never too high.
 */
static pg_noinline RkTally* admit_source(RkEntry* entry, RkTally* kind, const RkName* name) {
  const RkPool* cells = &rk_shared->cells;
  RkTally* lightest = NULL;
  RkTally* source = NULL;
  int count = 0;

  for (RkLink link = kind->first; link != RK_NO_LINK; link = rk_tally(link)->next, count++) {
    if (lightest == NULL || rk_tally(link)->weight < lightest->weight) lightest = rk_tally(link);
  }
  if (count < (cells->free_count > cells->capacity / 4 ? MANY_SOURCES : FEW_SOURCES))
    source = append_tally(&kind->first, name);
  if (source == NULL && lightest != NULL) {
    source = lightest;
    *source = (RkTally){.next = source->next, .weight = source->weight, .name = *name};
  }
  if (source != NULL) source->serial = ++entry->last_source_serial;
  return source;
}

static inline RkTally* kind_named(RkEntry* entry, const RkName* name) {
  RkTally* kind = find_tally(entry->kinds, name);

  return kind != NULL ? kind : append_tally(&entry->kinds, name);
}

/* What finds no place is still in the entry's totals, and readers show the difference. */
static inline void add_to_source(RkEntry* entry, RkTally* kind, const RkName* name, RkFigures figures,
                                 double weight, TimestampTz seen) {
  RkTally* source;

  if (kind == NULL) return;
  source = find_tally(kind->first, name);
  if (source == NULL) source = admit_source(entry, kind, name);
  if (source == NULL) return;
  rk_add_figures(&source->figures, figures, 1);
  source->weight += weight;
  source->recent_microseconds += weight;
  source->last_seen = Max(source->last_seen, seen);
}

void rk_add_outcome(RkEntry* entry, const RkOutcome* outcome) {
  RkTotals* totals = &entry->totals;
  const RkFigures figures = outcome->figures;
  const double weight = recent_part(figures.microseconds);

  if (outcome->end / USECS_PER_SEC != totals->recent.as_of_second) let_decay(entry, outcome->end);
  rk_add_figures(&totals->figures, figures, 1);
  totals->rows += outcome->rows;
  totals->recent.calls += (double)figures.calls;
  totals->recent.errors += (double)figures.errors;
  totals->recent.microseconds += weight;
  totals->last_seen = Max(totals->last_seen, outcome->end);
  if (outcome->is_timed) {
    entry->latencies[rk_latency_bucket(figures.microseconds)]++;
    totals->timed_microseconds += figures.microseconds;
    totals->max_microseconds = Max(totals->max_microseconds, figures.microseconds);
  }
  for (const RkSource* source = outcome->sources; source < outcome->sources + outcome->source_count;
       source++) {
    add_to_source(entry, kind_named(entry, source->kind), source->name, figures, weight, outcome->end);
  }
}

void rk_merge_entry(RkEntry* rest, const RkEntry* evicted) {
  RkTotals* totals = &rest->totals;
  const RkTotals* more = &evicted->totals;
  const TimestampTz now = Max(totals->last_seen, more->last_seen);
  const RkRecent recent = rk_recent_at(more->recent, now);

  let_decay(rest, now);
  rk_add_figures(&totals->figures, more->figures, 1);
  totals->rows += more->rows;
  totals->timed_microseconds += more->timed_microseconds;
  totals->max_microseconds = Max(totals->max_microseconds, more->max_microseconds);
  totals->recent.calls += recent.calls;
  totals->recent.errors += recent.errors;
  totals->recent.microseconds += recent.microseconds;
  totals->first_seen = Min(totals->first_seen, more->first_seen);
  totals->last_seen = now;
  for (int i = 0; i < RK_LATENCY_BUCKETS; i++) rest->latencies[i] += evicted->latencies[i];
  for (RkLink link = evicted->kinds; link != RK_NO_LINK; link = rk_tally(link)->next) {
    const RkTally* kind = rk_tally(link);
    RkTally* own_kind = kind_named(rest, &kind->name);

    if (strcmp(kind->name.text, RK_SQLSTATE_KIND) != 0) continue;
    for (RkLink next = kind->first; next != RK_NO_LINK; next = rk_tally(next)->next) {
      const RkTally* cause = rk_tally(next);

      add_to_source(rest, own_kind, &cause->name, cause->figures, cause->weight, cause->last_seen);
    }
  }
}

void rk_free_entry(RkLink link) {
  RkEntry* entry = rk_entry(link);

  for (RkLink kind = entry->kinds; kind != RK_NO_LINK; kind = rk_tally(kind)->next) {
    rk_give_items(&rk_shared->cells, rk_tally(kind)->first);
  }
  rk_give_items(&rk_shared->cells, entry->kinds);
  rk_give_items(&rk_shared->cells, entry->text);
  entry->next = RK_NO_LINK;
  rk_give_items(&rk_shared->entries, link);
}
