#include "pg/shapes/table/snapshot.h"

#include "miscadmin.h"
#include "utils/timestamp.h"

#include "pg/shapes/table/table.h"

static void copy_text(const RkEntry* entry, RkCopiedShape* shape) {
  char* text = palloc(entry->text_size + 1);
  size_t done = 0;

  for (RkLink link = entry->text; link != RK_NO_LINK; link = rk_cell(link)->text.next) {
    const size_t size = Min(entry->text_size - done, sizeof rk_cell(link)->text.bytes);

    memcpy(text + done, rk_cell(link)->text.bytes, size);
    done += size;
  }
  text[done] = '\0';
  shape->text = (rk_bytes){text, done};
}

/* Only counts them if `copies` is NULL. */
static int copy_tallies(const RkEntry* entry, RkPart part, RkCopiedTally* copies) {
  int count = 0;

  for (RkLink link = entry->kinds; link != RK_NO_LINK; link = rk_tally(link)->next) {
    const RkTally* kind = rk_tally(link);

    if ((strcmp(kind->name.text, RK_SQLSTATE_KIND) == 0) != (part == RK_ERRORS)) continue;
    if (copies != NULL) copies[count] = (RkCopiedTally){.is_kind = true, .name = kind->name};
    count++;
    for (RkLink next = kind->first; next != RK_NO_LINK; next = rk_tally(next)->next, count++) {
      const RkTally* source = rk_tally(next);

      if (copies != NULL)
        copies[count] = (RkCopiedTally){
            false,       source->serial, source->figures, source->last_seen, source->recent_microseconds,
            source->name};
    }
  }
  return count;
}

static RkCopiedShape copy_entry(const RkEntry* entry, RkPart part) {
  RkCopiedShape shape = {entry->key, entry->serial, entry->encoding, entry->totals};

  copy_text(entry, &shape);
  if (part == RK_LATENCIES) {
    shape.latencies = memcpy(palloc(sizeof entry->latencies), entry->latencies, sizeof entry->latencies);
  } else {
    shape.tallies = palloc(copy_tallies(entry, part, NULL) * sizeof(RkCopiedTally));
    shape.tally_count = copy_tallies(entry, part, shape.tallies);
  }
  return shape;
}

/* Calls go on meanwhile. One waits only for the copy of a chain in its own partition. */
RkSnapshot rk_take_snapshot(RkPart part) {
  RkSnapshot snapshot = {.shapes = palloc(rk_shared->entries.capacity * sizeof(RkCopiedShape))};

  LWLockAcquire(rk_shared->eviction_lock, LW_EXCLUSIVE);
  snapshot.taken_at = GetCurrentTimestamp();
  snapshot.resets = rk_shared->resets;
  for (uint32 bucket = 0; bucket <= rk_shared->bucket_mask; bucket++) {
    LWLockAcquire(rk_lock_of_bucket(bucket), LW_SHARED);
    for (RkLink link = rk_shared->buckets[bucket]; link != RK_NO_LINK; link = rk_entry(link)->next) {
      snapshot.shapes[snapshot.count++] = copy_entry(rk_entry(link), part);
    }
    LWLockRelease(rk_lock_of_bucket(bucket));
  }
  snapshot.counting_since = (TimestampTz)pg_atomic_read_u64(&rk_shared->counting_since);
  LWLockRelease(rk_shared->eviction_lock);
  return snapshot;
}

static int by_serial(const void* left, const void* right) {
  const uint64 first = ((const RkCopiedShape*)left)->serial;
  const uint64 second = ((const RkCopiedShape*)right)->serial;

  return (first > second) - (first < second);
}

/* The errors of an evicted shape keep their names, and its sources do not. */
static void subtract_tallies(RkCopiedShape* later, const RkCopiedShape* earlier) {
  const bool is_same_entry = later->serial == earlier->serial;

  if (!is_same_entry &&
      (earlier->tally_count == 0 || strcmp(earlier->tallies[0].name.text, RK_SQLSTATE_KIND) != 0))
    return;
  for (RkCopiedTally* now = later->tallies; now < later->tallies + later->tally_count; now++) {
    for (const RkCopiedTally* then = earlier->tallies; then < earlier->tallies + earlier->tally_count;
         then++) {
      if (is_same_entry ? now->serial == then->serial : now->name.hash == then->name.hash) {
        rk_add_figures(&now->figures, then->figures, -1);
      }
    }
  }
}

static void subtract_shape(RkCopiedShape* later, const RkCopiedShape* earlier) {
  rk_add_figures(&later->totals.figures, earlier->totals.figures, -1);
  later->totals.rows -= earlier->totals.rows;
  later->totals.timed_microseconds -= earlier->totals.timed_microseconds;
  for (int i = 0; later->latencies != NULL && i < RK_LATENCY_BUCKETS; i++)
    later->latencies[i] -= earlier->latencies[i];
  subtract_tallies(later, earlier);
}

/* Where an evicted shape's figures went. */
static RkCopiedShape* rest_of(RkCopiedShape** rests, int count, Oid database) {
  RkCopiedShape* found = NULL;

  for (int i = 0; i < count; i++) {
    if (rests[i]->key.database == database) return rests[i];
    if (rests[i]->key.database == InvalidOid) found = rests[i];
  }
  return found;
}

void rk_subtract_snapshot(RkSnapshot* later, const RkSnapshot* earlier) {
  RkCopiedShape* rests[RK_MAX_RESTS + 1];
  int rest_count = 0;

  qsort(later->shapes, later->count, sizeof(RkCopiedShape), by_serial);
  for (int i = 0; i < later->count; i++) {
    if (later->shapes[i].key.fingerprint == RK_NO_FINGERPRINT) rests[rest_count++] = &later->shapes[i];
  }
  for (const RkCopiedShape* then = earlier->shapes; then < earlier->shapes + earlier->count; then++) {
    RkCopiedShape* now = bsearch(then, later->shapes, later->count, sizeof(RkCopiedShape), by_serial);

    if (now == NULL) now = rest_of(rests, rest_count, then->key.database);
    if (now != NULL) subtract_shape(now, then);
    CHECK_FOR_INTERRUPTS();
  }
}
