// Adds a log's calls and notes to the totals.
#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <unordered_map>
#include <vector>

#include "cli/input/filter.h"
#include "cli/report/findings.h"
#include "cli/report/log_periods.h"
#include "cli/report/totals.h"
#include "rk_fingerprint/log.h"

namespace rk::cli {

class FromLog {
 public:
  static constexpr size_t kMaxExampleBytes = 16 << 10;

  FromLog(const Options& options, uint32_t folds, Totals& totals);

  // Outside the window, only the part of a call or a wait that reaches into it counts.
  void add(const rk_log_entry& entry, Window window);
  // Gives what the core finds in the periods, as far as this log can prove it.
  std::vector<Finding> finish();

  // What a reader must know of this log's figures.
  std::vector<std::string> notes() const;

 private:
  using Event = LogPeriods::Event;

  std::optional<Event> event_of(const rk_log_entry& entry, Window window);
  void add_call(Shape& shape, const rk_log_entry& call, std::optional<Event>& event);
  static void add_note(Figures& figures, const rk_log_entry& note, std::optional<Event>& event);
  void add_blockers(Shape& shape, const rk_log_entry& wait, std::optional<Event>& event) const;
  Sources::Id id_of(size_t kind, std::string_view name);
  uint32_t add_sources(Shape& shape, const rk_log_entry& call);
  const ErrorCause& cause_of(const rk_log_entry& entry);
  const std::string& schema_in(std::string_view query);

  const Options& options_;
  uint32_t folds_;
  bool merges_schemas_;
  Totals& totals_;
  LogPeriods periods_;
  std::vector<LogPeriods::NamedSource> sources_;                       // Of the present call.
  std::unordered_map<uint64_t, std::string> schemas_;                  // By the fingerprint without folds.
  std::array<std::pair<std::string, Sources::Id>, 2> last_sources_{};  // The user and the application.
  std::string last_error_;
  std::string last_failed_query_;
  ErrorCause last_cause_;
  uint64_t calls_without_time_ = 0;
};

}  // namespace rk::cli
