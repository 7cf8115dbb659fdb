// The servers of one report, and what `report --server` and `live` both do with them.
#pragma once

#include <list>
#include <optional>

#include "cli/server/from_servers.h"

namespace rk::cli {

class Fleet {
 public:
  // Connects, and takes the servers' folds. Throws InputError and UsageError.
  Fleet(Options given, Messages& messages);

  // Adds a period that `from_servers` has translated.
  void add(stats::Period period);
  void add_incidents(const Server& server, std::vector<Finding> incidents);
  void write(Output& out);

  Options options;
  const Filter filter;
  std::list<Server> servers;
  Totals totals;
  FromServers from_servers;
  Reading reading;

 private:
  void agree_on_folds();

  Messages& messages_;
  std::optional<Baseline> baseline_;
};

}  // namespace rk::cli
