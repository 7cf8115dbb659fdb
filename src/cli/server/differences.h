// What servers counted between one reading and the next.
#pragma once

#include <map>
#include <string>
#include <vector>

#include "cli/server/server.h"

namespace rk::cli {

// Where one connection has led.
struct Trail {
  Identity last;
  bool has_restarted = false;
  bool has_switched = false;
  bool was_reset = false;  // And that lost calls.
};

// A reading is only ever compared with one of the same server, whichever connection brought them.
class Differences {
 public:
  // Empty for a server that is seen for the first time. Throws InputError.
  stats::Period read(Server& server, Trail& trail);

  // As the connection's server had it at the last reading.
  const stats::Period& open_period(const Trail& trail) { return open_[trail.last.started]; }

 private:
  std::map<int64_t, stats::Period> open_;  // By the server's start.
};

}  // namespace rk::cli
