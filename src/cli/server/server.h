// The queries that read one server. Times are microseconds since 1970.
#pragma once

#include <functional>
#include <map>
#include <string>
#include <vector>

#include "cli/input/filter.h"
#include "cli/report/findings.h"
#include "cli/server/connection.h"
#include "core/stats/period/period.h"

namespace rk::cli {

struct Range {
  int64_t since;
  int64_t until;
};

// Behind a pooler, each query can be answered by another server.
struct Identity {
  int64_t started = 0;
  std::string address;
};

// All but the first throw InputError, which names what is missing.
class Server {
 public:
  Server(std::string conninfo, size_t number) : connection_(std::move(conninfo), number) {}

  void prepare();

  const std::string& name() const { return connection_.name(); }
  const std::set<std::string>& warnings() const { return connection_.warnings(); }
  int64_t started() const { return started_; }
  const std::vector<std::string>& folds() const { return folds_; }
  // Whether some of its databases or roles have other ones.
  bool has_other_folds() const { return has_other_folds_; }
  bool keeps_history() const { return keeps_history_; }
  // Its clock when it was prepared, and the start of its history or else that again.
  Time now() const { return now_; }
  int64_t history_start() const { return history_start_; }

  // On this server's clock, and in its zone. By default the last hour.
  Range range_of(const Filter& filter);

  // Gives each period, and its offset from UTC.
  void read_history(Range range, int64_t step, const std::function<void(stats::Period, int32_t)>& take);

  // The periods from the start that `starts` has for the server that answers, by its own start. For any other
  // they are from `otherwise`, or else the open one alone. Without a history it gives the running totals.
  std::vector<stats::Period> read_latest(const std::map<int64_t, int64_t>& starts,
                                         std::optional<int64_t> otherwise, Identity& identity);

  // In the databases that pass.
  std::vector<Finding> read_findings(Range range, const NameFilter& databases);

  // Empty if it has been dropped.
  const std::string& database_name(uint32_t id);

  // Whether it is a query of this program's, or reads the statistics.
  bool is_reader(uint64_t fingerprint, std::string_view text) const;

 private:
  void find_extension();
  void find_folds();
  void decode(const Rows& rows, const std::function<void(stats::Period, int32_t)>& take) const;

  Connection connection_;
  std::string schema_;
  int64_t started_ = 0;
  std::vector<std::string> folds_;
  bool has_other_folds_ = false;
  bool keeps_history_ = true;
  Time now_;
  int64_t history_start_ = 0;
  std::map<uint32_t, std::string> databases_;
  std::vector<uint64_t> own_fingerprints_;
};

}  // namespace rk::cli
