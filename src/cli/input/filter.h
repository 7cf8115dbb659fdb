#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "cli/options.h"
#include "cli/output/messages.h"
#include "cli/times.h"

namespace rk::cli {

// The times that are wanted, on an entry's own clock. `until` is not among them.
struct Window {
  int64_t since = INT64_MIN;
  int64_t until = INT64_MAX;

  bool holds(int64_t time) const { return time >= since && time < until; }
};

// Chooses entries by time, database, user and application.
class Filter {
 public:
  struct Bound {
    Time time;
    std::optional<int64_t>
        ago;  // If it is given so. A log without a zone is then taken to have this machine's.
  };

  // Throws UsageError.
  explicit Filter(FilterOptions options);

  // Nothing if the entry is left out whatever its time. Only statements count in the warnings.
  std::optional<Window> window_for(const rk_log_entry& entry);
  bool accepts(const rk_log_entry& entry);

  const std::optional<Bound>& since() const { return since_; }
  const std::optional<Bound>& until() const { return until_; }

  // Warns of entries that were left out because the log does not give what a filter asks about.
  // `has_results` says that something reached into the window from outside.
  void warn(Messages& messages, bool has_results = false) const;

  // Such as "database shop or archive", one for each filter.
  std::vector<std::string> descriptions() const;

 private:
  struct Field {
    const char* name;
    uint64_t missing = 0;
    uint64_t not_excluded = 0;
  };

  static std::optional<Bound> bound_of(const std::string& option, const std::optional<std::string>& text);
  std::optional<Window> bounds_for(const rk_log_entry& entry);
  bool accepts_name(const NameFilter& names, rk_bytes name, Field& field) const;

  FilterOptions options_;
  std::optional<Bound> since_;
  std::optional<Bound> until_;
  bool lets_all_pass_ = false;
  bool is_statement_ = true;
  Field time_{"time"};
  Field database_{"database"};
  Field user_{"user"};
  Field application_{"application"};
  uint64_t seen_ = 0;
  uint64_t accepted_ = 0;
};

}  // namespace rk::cli
