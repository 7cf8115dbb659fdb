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

  bool accepts(const rk_log_entry& entry);

  // Warns of entries that were left out because the log does not give what a filter asks about.
  void warn(Messages& messages) const;

  // Such as "database shop or archive", one for each filter.
  std::vector<std::string> descriptions() const;

 private:
  struct Field {
    const char* name;
    uint64_t missing = 0;
  };

  bool accepts_time(const rk_log_entry& entry);
  static bool accepts_name(const std::vector<std::string>& names, rk_bytes name, Field& field);

  FilterOptions options_;
  std::optional<Time> since_;
  std::optional<Time> until_;
  Field time_{"time"};
  Field zone_{"time zone that is certain (write the time without one)"};
  Field database_{"database"};
  Field user_{"user"};
  Field application_{"application"};
  uint64_t seen_ = 0;
  uint64_t accepted_ = 0;
};

}  // namespace rk::cli
