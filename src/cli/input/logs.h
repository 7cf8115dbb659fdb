// Reads the logs that the command line names, and says what is wrong with them.
#pragma once

#include <cstdint>
#include <functional>
#include <string>

#include "cli/options.h"
#include "cli/output/messages.h"
#include "rk_fingerprint/log.h"

namespace rk::cli {

struct LogConsumer {
  rk_log_unit unit = RK_LOG_ENTRIES;
  // Whether a message may quote the log, and so show values.
  bool may_quote = false;
  std::function<void(const std::string& file, const rk_log_entry& entry)> take;
  // Called before a read, which may have to wait.
  std::function<void()> pause = [] {};
  bool wants_progress = true;
};

// What several of the logs hold is taken once. Gives the number of files that held statements.
uint64_t read_logs(const Options& options, const LogConsumer& consumer, Messages& messages);

}  // namespace rk::cli
