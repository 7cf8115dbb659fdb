#include "cli/input/log_zone.h"

#include <strings.h>

#include <cstdlib>
#include <ctime>
#include <filesystem>
#include <fstream>

#include "abi/internal/log.h"
#include "cli/errors.h"
#include "cli/times.h"

namespace rk::cli {
namespace {

// The C library would take any other name for UTC.
bool is_known_zone(const std::string& name) {
  const char* folder = std::getenv("TZDIR");
  const std::string path = std::string(folder != nullptr ? folder : "/usr/share/zoneinfo") + "/" + name;
  std::error_code missing;
  std::string magic(4, '\0');
  return std::filesystem::is_regular_file(path, missing) && std::ifstream(path).read(magic.data(), 4) &&
         magic == "TZif";
}

tm local_time(time_t seconds) {
  tm parts{};
  localtime_r(&seconds, &parts);
  return parts;
}

// In the zone of this process, if that was called `name` then. In an hour that comes twice, the first fits.
std::optional<int32_t> offset_at(int64_t wall_seconds, const std::string& name) {
  constexpr int64_t kDay = 86'400;
  for (const int64_t near : {wall_seconds - kDay, wall_seconds + kDay}) {
    const long offset = local_time(near).tm_gmtoff;
    const tm then = local_time(wall_seconds - offset);
    if (then.tm_gmtoff == offset && (name.empty() || strcasecmp(then.tm_zone, name.c_str()) == 0))
      return offset;
  }
  return std::nullopt;
}

}  // namespace

LogZone::LogZone(const Options& options) : is_stated_(options.zone.has_value()), is_needed_(is_stated_) {
  for (const std::optional<std::string>& bound : {options.filter.since, options.filter.until}) {
    if (!bound) continue;
    has_bound_with_zone_ |= parse_time(*bound).value_or(Time{}).offset.has_value();
    is_needed_ |= has_bound_with_zone_ || parse_period(*bound);
  }
  if (!options.zone) return;
  if (is_known_zone(*options.zone)) {
    setenv("TZ", (":" + *options.zone).c_str(), 1);
    tzset();
    return;
  }
  stated_offset_ = parse_time("2000-01-01 00:00 " + *options.zone).value_or(Time{}).offset;
  if (!stated_offset_) {
    throw UsageError("--zone: \"" + *options.zone +
                     "\" is not a time zone of this machine; write a name such as Asia/Kolkata, or +05:30");
  }
}

const rk_log_entry& LogZone::with_offset(const rk_log_entry& entry, rk_log_stream& stream) {
  const bool is_open = entry.clock == RK_LOG_WALL_CLOCK;
  if (!is_open && !is_stated_) return entry;
  const char* name = rk_log_stream_zone(&stream);
  // A stated zone overrules the usual meaning of a name, as Asia/Manila does for PST, but never an offset.
  if (!is_open && *name == '\0') return entry;
  const int64_t wall = entry.time + entry.utc_offset * kSecond;
  if (const int64_t minute = wall / kSecond / 60; minute != minute_ || name != name_) {
    minute_ = minute;
    name_ = name;
    const bool may_be_local = is_stated_ || !name_.empty() || !has_bound_with_zone_;
    offset_ = stated_offset_ ? (is_open ? stated_offset_ : std::nullopt)
              : may_be_local ? offset_at(wall / kSecond, name_)
                             : std::nullopt;
  }
  if (!offset_) {
    if (!is_open || (name_.empty() && !has_bound_with_zone_)) return entry;
    const std::string times = name_.empty() ? "no time zone" : "the time zone as " + name_;
    if (is_stated_ && !name_.empty()) throw UsageError("--zone does not fit the log, which gives " + times);
    if (is_stated_) return entry;
    throw UsageError(
        "--since and --until need the log's offset, but it gives " + times +
        (name_.empty() ? "" : ", which has no single meaning") +
        ". Name the server's log_timezone, as in --zone Asia/Kolkata, or write the time as the log has "
        "it, without a zone");
  }
  settled_ = entry;
  settled_.clock = RK_LOG_UTC;
  settled_.utc_offset = *offset_;
  settled_.time = wall - *offset_ * kSecond;
  return settled_;
}

}  // namespace rk::cli
