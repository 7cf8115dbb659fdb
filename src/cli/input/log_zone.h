// Gives the times of a log the offset that the log leaves open: where it names no zone, or one such as IST,
// which is India's, Ireland's and Israel's.
#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "cli/options.h"
#include "rk_fingerprint/log.h"

namespace rk::cli {

class LogZone {
 public:
  // Makes --zone the zone of this process. Throws UsageError.
  explicit LogZone(const Options& options);

  // For the stream's current entry. Throws UsageError if the filters need an offset that is not known.
  const rk_log_entry& settled(const rk_log_entry& entry, rk_log_stream& stream) {
    return is_needed_ && entry.clock != RK_LOG_NO_TIME ? with_offset(entry, stream) : entry;
  }

 private:
  const rk_log_entry& with_offset(const rk_log_entry& entry, rk_log_stream& stream);

  bool is_stated_;
  std::optional<int32_t> stated_offset_;
  bool has_bound_with_zone_ = false;
  bool is_needed_;
  rk_log_entry settled_{};
  // The last answer. Clocks change on a full minute.
  int64_t minute_ = INT64_MIN;
  std::string name_;
  std::optional<int32_t> offset_;
};

}  // namespace rk::cli
