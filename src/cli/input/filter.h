#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "cli/options.h"
#include "cli/output/messages.h"
#include "cli/times.h"

namespace rk::cli {

// Chooses entries by time, database, user and application.
class Filter {
 public:
  // Throws UsageError.
  explicit Filter(FilterOptions options);

  // Only statements count in the warnings.
  bool accepts(const rk_log_entry& entry, bool is_statement = true);
  bool accepts_database(std::string_view name);

  // Warns of entries that were left out because the log does not give what a filter asks about.
  void warn(Messages& messages) const;

  // Such as "database shop or archive", one for each filter.
  std::vector<std::string> descriptions() const;

 private:
  struct Field {
    const char* name;
    uint64_t missing = 0;
    uint64_t not_excluded = 0;
  };

  struct Bound {
    Time time;
    bool is_relative;  // To now. A log without a zone is then taken to have this machine's.
  };

  static std::optional<Bound> bound_of(const std::string& option, const std::optional<std::string>& text);
  bool accepts_time(const rk_log_entry& entry);
  bool accepts_name(const NameFilter& names, rk_bytes name, Field& field) const;

  FilterOptions options_;
  std::optional<Bound> since_;
  std::optional<Bound> until_;
  bool is_statement_ = true;
  Field time_{"time"};
  Field zone_{"time zone that is certain (write the time without one)"};
  Field database_{"database"};
  Field user_{"user"};
  Field application_{"application"};
  uint64_t seen_ = 0;
  uint64_t accepted_ = 0;
};

}  // namespace rk::cli
