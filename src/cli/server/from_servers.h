// Adds the periods of servers up, over all their databases, to the totals of one report.
#pragma once

#include <string>
#include <unordered_map>
#include <vector>

#include "cli/report/report.h"
#include "cli/server/senders.h"
#include "cli/server/server.h"

namespace rk::cli {

class FromServers {
 public:
  FromServers(const Options& options, Totals& totals) : options_(options), totals_(totals) {}

  // As the report knows it: in UTF-8, with no database in its keys, and without our own readers and the
  // databases that are not wanted.
  stats::Period translated(stats::Period period, Server& server);

  // One that was translated.
  void add(stats::Period period);

  // It drops the incidents that the filters leave out, and adds notes.
  void finish(Reading& reading);

 private:
  bool filters_senders() const {
    return options_.filter.users.is_set() || options_.filter.applications.is_set();
  }
  void add_shapes(const SenderFilter* senders);
  void filter_senders(Reading& reading);
  void add_notes(Reading& reading) const;

  const Options& options_;
  Totals& totals_;
  stats::Period whole_;  // Apart from the periods, which blur their lesser shapes when room is short.
  std::unordered_map<uint64_t, Names> databases_;
};

}  // namespace rk::cli
