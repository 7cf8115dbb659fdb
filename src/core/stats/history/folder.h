// The files of the history:
//
//   periods-000041-0236688-5f3a9c01.v1    periods that ended in one hour
//   hours-000007-0000000-77b0e2d4.v1      each record is one former file of periods
//   totals.v1                             the running totals when the newest file of periods was begun
//
// The first number counts the files, so "oldest" does not depend on the clock. The last is random.
#pragma once

#include <cstdint>
#include <filesystem>
#include <string>
#include <vector>

#include "core/stats/history/record_file.h"

namespace rk::stats {

inline constexpr std::string_view kTotalsFile = "totals.v1";

struct HistoryFile {
  std::filesystem::path path;
  uint64_t sequence;
  int64_t hour;  // Since 2000.
  uint64_t size;

  uint64_t id() const { return hash_of(path.filename().native()); }
};

// Each list has the oldest first.
struct Folder {
  // A folder that is not there is empty.
  explicit Folder(const std::filesystem::path& path);

  // It is not made yet.
  HistoryFile new_file(bool holds_hours, int64_t hour) const;
  uint64_t bytes() const;

  std::filesystem::path path;
  std::vector<HistoryFile> periods;
  std::vector<HistoryFile> hours;
  uint64_t totals_bytes = 0;
  Warnings of_later_formats;
};

// Never 0.
uint64_t random_id();

}  // namespace rk::stats
