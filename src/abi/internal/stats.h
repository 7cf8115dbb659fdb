/*
 * The statistics of a server: its shared memory, its history and its readers. stats_session.h has what a
 * client's process does, and stats_worker.h what the worker does. The headers of core/stats have the
 * contracts.
 */
#ifndef RK_ABI_INTERNAL_STATS_H
#define RK_ABI_INTERNAL_STATS_H

#include "abi/internal/common.h"

/* One process's way to the shared memory. It can be inherited by fork. */
typedef struct rk_stats rk_stats;

/* Parsed settings. Each is one block, which may be copied. */
typedef struct rk_tracked_tags rk_tracked_tags;
typedef struct rk_limits rk_limits;

/* Each gives a block from the host. A fault is RK_INVALID_ARGUMENT. */
RK_INTERNAL rk_status rk_parse_tracked_tags(const char* const* keys, size_t count, const rk_host* host,
                                            rk_bytes* parsed) RK_NOEXCEPT;
RK_INTERNAL rk_status rk_parse_limits(rk_bytes text, const rk_host* host, rk_bytes* parsed) RK_NOEXCEPT;
RK_INTERNAL size_t rk_limit_count(const rk_limits* limits) RK_NOEXCEPT;

typedef struct rk_stats_settings {
  bool is_tracking;
  bool keeps_examples;
  uint32_t folds;
  const rk_tracked_tags* tags;
  const rk_limits* limits;
} rk_stats_settings;

typedef struct rk_history_settings {
  uint64_t max_bytes;
  uint32_t folds;
  bool syncs;
} rk_history_settings;

RK_INTERNAL size_t rk_stats_bytes(uint32_t max_shapes, uint32_t sessions) RK_NOEXCEPT;

/* `block` has that many bytes, and starts at a cache line. *stats is NULL, or one that is replaced. */
RK_INTERNAL rk_status rk_stats_make(void* block, uint32_t max_shapes, uint32_t sessions, const char* folder,
                                    int64_t now, rk_stats** stats) RK_NOEXCEPT;

/* These need the keeper's lock alone, or that no other process runs. They can leave warnings. */
RK_INTERNAL rk_status rk_stats_start(rk_stats* stats, rk_history_settings history, bool is_copy) RK_NOEXCEPT;
RK_INTERNAL rk_status rk_stats_reset(rk_stats* stats, rk_history_settings history, int64_t now) RK_NOEXCEPT;
RK_INTERNAL rk_status rk_stats_stop(rk_stats* stats, rk_history_settings history, int64_t now) RK_NOEXCEPT;

/* Gives each once, and then NULL. It is valid until the next call. */
RK_INTERNAL const char* rk_stats_warning(rk_stats* stats) RK_NOEXCEPT;

RK_INTERNAL void rk_forget_examples(rk_stats* stats, int64_t before) RK_NOEXCEPT;

/* Whether anything was ever counted, or loaded. */
RK_INTERNAL bool rk_stats_has_figures(const rk_stats* stats) RK_NOEXCEPT;

typedef enum rk_view {
  RK_VIEW_SHAPES,
  RK_VIEW_ERRORS,
  RK_VIEW_SOURCES,
  RK_VIEW_WAITS,
  RK_VIEW_PLANS,
  RK_VIEW_LOOPS,
  RK_VIEW_TRANSACTIONS,
  RK_VIEW_HISTORY,
  RK_VIEW_FINDINGS,
  RK_VIEW_PERIODS,
  RK_VIEW_STATUS,
} rk_view;

/* As in core/stats/rows/cells.h. */
typedef struct rk_cell {
  bool is_null;
  int64_t integer;
  double real;
  rk_bytes bytes;
} rk_cell;

/* Whole rows. They are valid until the next call for their reading. */
typedef struct rk_cells {
  const rk_cell* each;
  size_t count;
  int encoding;
} rk_cells;

typedef struct rk_reading rk_reading;

/* Writes a C string of at most `room` bytes. It must not jump. */
typedef void (*rk_time_of_day)(int64_t time, char* text, size_t room);

/* Reading keeps at most this many files open. */
#define RK_MOST_HISTORY_FILES 100

RK_INTERNAL rk_status rk_reading_new(rk_stats* stats, rk_view view, rk_reading** reading) RK_NOEXCEPT;
RK_INTERNAL void rk_reading_free(rk_reading* reading) RK_NOEXCEPT;

/* These two need the keeper's lock, which they may share. The second copy of the totals makes a sample. */
RK_INTERNAL rk_status rk_reading_copy_totals(rk_reading* reading, int64_t now) RK_NOEXCEPT;
RK_INTERNAL rk_status rk_reading_open_range(rk_reading* reading, int64_t since, int64_t until, int64_t step,
                                            int64_t now, rk_time_of_day time_of_day) RK_NOEXCEPT;

/* Gives no cells after the last. */
RK_INTERNAL rk_status rk_reading_next(rk_reading* reading, const rk_host* host, rk_cells* cells) RK_NOEXCEPT;
RK_INTERNAL const char* rk_reading_warning(rk_reading* reading) RK_NOEXCEPT;

/* False if that process does not show itself in that slot. */
RK_INTERNAL bool rk_folds_of_session(const rk_stats* stats, size_t slot, int32_t pid,
                                     uint32_t* folds) RK_NOEXCEPT;

/*
 * The fingerprint, the text and the tags of the statement that arrived then, if that process shows it. Else
 * no cells. They are valid until the next call.
 */
RK_INTERNAL rk_status rk_call_of_session(rk_stats* stats, size_t slot, int32_t pid, int64_t arrival,
                                         rk_cells* cells) RK_NOEXCEPT;

#endif
