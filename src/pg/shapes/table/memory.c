#include "pg/shapes/table/memory.h"

#include "miscadmin.h"
#include "port/pg_bitutils.h"
#include "storage/ipc.h"
#include "storage/shmem.h"

#include "pg/shapes/settings.h"

#define NAME "rk_fingerprint"
#define LOCKS (RK_PARTITIONS + 2)

/* On average. With its entry, a shape then takes 6.3 kB. */
#define CELLS_PER_SHAPE 30

RkShared* rk_shared = NULL;

static shmem_startup_hook_type next_startup_hook = NULL;

/* Where each part starts. */
typedef struct Layout {
  uint32 bucket_count;
  uint32 entry_count;
  uint32 cell_count;
  size_t places;
  size_t buckets;
  size_t entries;
  size_t cells;
  size_t end;
} Layout;

static Layout lay_out(void) {
  Layout layout = {pg_nextpower2_32(Max(rk_max_shapes, RK_PARTITIONS)), rk_max_shapes + RK_MAX_RESTS + 1};

  layout.cell_count = layout.entry_count * CELLS_PER_SHAPE;
  layout.places = CACHELINEALIGN(sizeof(RkShared));
  layout.buckets = layout.places + MaxConnections * sizeof(RkPlace);
  layout.entries = CACHELINEALIGN(layout.buckets + layout.bucket_count * sizeof(RkLink));
  layout.cells = CACHELINEALIGN(layout.entries + layout.entry_count * sizeof(RkEntry));
  layout.end = layout.cells + layout.cell_count * sizeof(RkCell);
  return layout;
}

static void init_pool(RkPool* pool, char* items, size_t item_size, uint32 count) {
  *pool = (RkPool){
      .first_unused = 1, .free_count = count, .capacity = count, .item_size = item_size, .items = items};
  SpinLockInit(&pool->lock);
}

static void init_memory(const Layout* layout) {
  char* start = (char*)rk_shared;

  memset(start, 0, layout->entries);
  rk_shared->partition_locks = GetNamedLWLockTranche(NAME);
  rk_shared->eviction_lock = &rk_shared->partition_locks[RK_PARTITIONS].lock;
  rk_shared->admission_lock = &rk_shared->partition_locks[RK_PARTITIONS + 1].lock;
  rk_shared->buckets = (RkLink*)(start + layout->buckets);
  rk_shared->bucket_mask = layout->bucket_count - 1;
  rk_shared->places = (RkPlace*)(start + layout->places);
  for (int i = 0; i < MaxConnections; i++) pg_atomic_init_u64(&rk_shared->places[i].fingerprint, 0);
  init_pool(&rk_shared->entries, start + layout->entries, sizeof(RkEntry), layout->entry_count);
  init_pool(&rk_shared->cells, start + layout->cells, sizeof(RkCell), layout->cell_count);
  pg_atomic_init_u32(&rk_shared->shape_count, 0);
  pg_atomic_init_u32(&rk_shared->rest_count, 0);
  pg_atomic_init_u64(&rk_shared->last_serial, 0);
  pg_atomic_init_u32(&rk_shared->eviction_hand, 0);
  pg_atomic_init_u64(&rk_shared->counting_since, 0);
}

/* Runs again after a crash, on new memory. */
static void start_up(void) {
  const Layout layout = lay_out();
  bool was_there;

  if (next_startup_hook != NULL) next_startup_hook();
  LWLockAcquire(AddinShmemInitLock, LW_EXCLUSIVE);
  rk_shared = ShmemInitStruct(NAME, layout.end, &was_there);
  if (!was_there) init_memory(&layout);
  LWLockRelease(AddinShmemInitLock);
}

static void request_memory(void) {
  RequestAddinShmemSpace(lay_out().end);
  RequestNamedLWLockTranche(NAME, LOCKS);
}

#if PG_VERSION_NUM >= 150000
static shmem_request_hook_type next_request_hook = NULL;

static void request_in_turn(void) {
  if (next_request_hook != NULL) next_request_hook();
  request_memory();
}
#endif

void rk_reserve_shape_memory(void) {
#if PG_VERSION_NUM >= 150000
  next_request_hook = shmem_request_hook;
  shmem_request_hook = request_in_turn;
#else
  request_memory();
#endif
  next_startup_hook = shmem_startup_hook;
  shmem_startup_hook = start_up;
}

static RkLink* next_after(const RkPool* pool, RkLink link) {
  return (RkLink*)(pool->items + (link - 1) * pool->item_size);
}

RkLink rk_take_item(RkPool* pool) {
  RkLink link = RK_NO_LINK;

  SpinLockAcquire(&pool->lock);
  if (pool->first_free != RK_NO_LINK) {
    link = pool->first_free;
    pool->first_free = *next_after(pool, link);
  } else if (pool->first_unused <= pool->capacity) {
    link = pool->first_unused++;
  }
  pool->free_count -= link != RK_NO_LINK;
  SpinLockRelease(&pool->lock);
  return link;
}

void rk_give_items(RkPool* pool, RkLink first) {
  RkLink last = first;
  uint32 count = 1;

  if (first == RK_NO_LINK) return;
  for (; *next_after(pool, last) != RK_NO_LINK; count++) last = *next_after(pool, last);
  SpinLockAcquire(&pool->lock);
  *next_after(pool, last) = pool->first_free;
  pool->first_free = first;
  pool->free_count += count;
  SpinLockRelease(&pool->lock);
}
