// All that moves figures between the tables and the history, or copies them out. The worker does most of it,
// but also a session that resets or reads, and the server as it starts and stops.
#pragma once

#include <memory>
#include <optional>

#include "core/stats/history/history.h"
#include "core/stats/history/stored_range.h"
#include "core/stats/server/period_clock.h"
#include "core/stats/session/shared.h"

namespace rk::stats {

// The caller holds the keeper's lock: shared for what is const, and else alone.
class Keeper {
 public:
  Keeper(Shared& shared, std::filesystem::path folder) : shared_(shared), history_(std::move(folder)) {}

  Shared& shared() const { return shared_; }
  Folder folder() const { return Folder(history_.folder()); }

  // Files that cannot be read or written cost history and give a warning, but throw nothing.
  Warnings warnings;

  // `is_copy` says that the files came with a copy of another server.
  void start(const HistorySettings& settings, bool is_copy);
  void close_period(const PeriodClock::Turn& turn, const HistorySettings& settings);
  // Applies a new size without waiting for the period's end.
  void fit_history(Time now, const HistorySettings& settings);
  void reset(Time now, const HistorySettings& settings);
  // Once all other processes are gone. It does nothing if one of them died in the tables.
  void stop(Time now, const HistorySettings& settings);

  // This one needs no lock.
  bool needs_tidying() const;
  void tidy(Time now);

  Period totals(const Parts& parts, Time now) const;
  std::unique_ptr<StoredRange> range(const Range& range, const Parts& parts, Time now) const;

  // Gives a period the texts that it lacks, as far as the tables have them. It needs no lock.
  void find_texts(Period& period) const;

 private:
  enum class Totals : uint8_t { kAsDue, kSaved, kDropped };

  void deliver_parked() const;
  Table::InUse in_use() const;
  Period copy(Side side, const Parts& parts, Time now) const;
  void close(Time end, Time next_start, const HistorySettings& settings, Totals totals);
  template <class Work>
  bool try_on_files(Work work);

  Shared& shared_;
  History history_;
  bool has_failed_ = false;
};

}  // namespace rk::stats
