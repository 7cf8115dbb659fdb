#include "abi/internal/stats_handles.h"
#include "core/stats/rows/session_call.h"
#include "core/stats/server/reading.h"

using rk::Interrupt;
using namespace rk::abi;
using namespace rk::stats;

static_assert(RK_VIEW_STATUS == static_cast<int>(View::kStatus) &&
              RK_MOST_HISTORY_FILES == StoredRange::kMostFiles);

struct rk_reading {
  Reading reading;
  Cells cells{};
  Warnings warnings{};
  std::string warning{};
};

namespace {

const char* take_warning(Warnings& warnings, std::string& last) {
  if (warnings.empty()) return nullptr;
  last = std::move(warnings.front());
  warnings.erase(warnings.begin());
  return last.c_str();
}

rk_cells view_of(const Cells& cells) {
  return {as_core<rk_cell>(cells.each.data()), cells.each.size(), cells.encoding};
}

}  // namespace

rk_status rk_parse_tracked_tags(const char* const* keys, size_t count, const rk_host* host,
                                rk_bytes* parsed) noexcept {
  return guarded(host, [&](Interrupt& interrupt) {
    TrackedTags tags;
    for (const char* key : std::span(keys, count)) {
      if (!tags.add(key)) throw rk::InvalidArgument("There are too many keys, or one is too long.");
    }
    *parsed =
        copy_to_host(std::string_view(reinterpret_cast<const char*>(&tags), sizeof tags), host, interrupt);
  });
}

rk_status rk_parse_limits(rk_bytes text, const rk_host* host, rk_bytes* parsed) noexcept {
  return guarded(host, [&](Interrupt& interrupt) {
    const std::vector<Limit> items = parse_limits(view(text));
    const Limits head{items.size()};
    std::string block(reinterpret_cast<const char*>(&head), sizeof head);
    for (const Limit& item : items) block.append(reinterpret_cast<const char*>(&item), sizeof item);
    *parsed = copy_to_host(std::string_view(block), host, interrupt);
  });
}

size_t rk_limit_count(const rk_limits* limits) noexcept {
  return reinterpret_cast<const Limits*>(limits)->count;
}

size_t rk_stats_bytes(uint32_t max_shapes, uint32_t sessions) noexcept {
  return Shared::bytes_for(max_shapes, sessions);
}

rk_status rk_stats_make(void* block, uint32_t max_shapes, uint32_t sessions, const char* folder, int64_t now,
                        rk_stats** stats) noexcept {
  return guarded(nullptr, [&](Interrupt&) {
    delete std::exchange(*stats, nullptr);
    // NOLINTNEXTLINE(bugprone-unhandled-exception-at-new): guarded() is the handler.
    *stats = new rk_stats{Keeper(*Shared::make(block, max_shapes, sessions, now), folder)};
  });
}

rk_status rk_stats_start(rk_stats* stats, rk_history_settings history, bool is_copy) noexcept {
  return guarded(nullptr, [&](Interrupt&) { stats->keeper.start(settings_of(*stats, history), is_copy); });
}

rk_status rk_stats_reset(rk_stats* stats, rk_history_settings history, int64_t now) noexcept {
  return guarded(nullptr, [&](Interrupt&) { stats->keeper.reset(now, settings_of(*stats, history)); });
}

rk_status rk_stats_stop(rk_stats* stats, rk_history_settings history, int64_t now) noexcept {
  return guarded(nullptr, [&](Interrupt&) { stats->keeper.stop(now, settings_of(*stats, history)); });
}

const char* rk_stats_warning(rk_stats* stats) noexcept {
  return take_warning(stats->keeper.warnings, stats->warning);
}

void rk_forget_examples(rk_stats* stats, int64_t before) noexcept {
  stats->keeper.shared().examples.forget_before(before);
}

bool rk_stats_has_figures(const rk_stats* stats) noexcept {
  const Shared& shared = stats->keeper.shared();
  return shared.resets > 0 || shared.tables.shapes.listed_count() > 0;
}

rk_status rk_reading_new(rk_stats* stats, rk_view view, rk_reading** reading) noexcept {
  return guarded(nullptr, [&](Interrupt&) {
    // NOLINTNEXTLINE(bugprone-unhandled-exception-at-new): guarded() is the handler.
    *reading = new rk_reading{Reading(stats->keeper, static_cast<View>(view))};
  });
}

void rk_reading_free(rk_reading* reading) noexcept { delete reading; }

rk_status rk_reading_copy_totals(rk_reading* reading, int64_t now) noexcept {
  return guarded(nullptr, [&](Interrupt&) { reading->reading.copy_totals(now); });
}

rk_status rk_reading_open_range(rk_reading* reading, int64_t since, int64_t until, int64_t step, int64_t now,
                                rk_time_of_day time_of_day) noexcept {
  return guarded(nullptr, [&](Interrupt&) {
    reading->reading.open_range({since, until}, step, now, [time_of_day](Time time) {
      char text[64] = "";
      time_of_day(time, text, sizeof text);
      return std::string(text);
    });
  });
}

rk_status rk_reading_next(rk_reading* reading, const rk_host* host, rk_cells* cells) noexcept {
  return guarded(host, [&](Interrupt& interrupt) {
    if (!reading->reading.next(reading->cells, interrupt))
      reading->warnings = reading->reading.take_warnings();
    *cells = view_of(reading->cells);
  });
}

const char* rk_reading_warning(rk_reading* reading) noexcept {
  return take_warning(reading->warnings, reading->warning);
}

bool rk_folds_of_session(const rk_stats* stats, size_t slot, int32_t pid, uint32_t* folds) noexcept {
  const Slot& shown = stats->keeper.shared().slots[slot];
  *folds = shown.folds;
  return shown.pid == pid;
}

rk_status rk_call_of_session(rk_stats* stats, size_t slot, int32_t pid, int64_t arrival,
                             rk_cells* cells) noexcept {
  return guarded(nullptr, [&](Interrupt&) {
    stats->cells.clear();
    add_call_of_session(stats->keeper.shared(), slot, pid, arrival, stats->cells);
    *cells = view_of(stats->cells);
  });
}
