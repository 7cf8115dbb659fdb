#include "core/stats/history/folder.h"

#include <algorithm>
#include <cinttypes>
#include <cstdio>
#include <random>

namespace rk::stats {

Folder::Folder(const std::filesystem::path& path) : path(path) {
  std::error_code error;
  std::filesystem::directory_iterator entries(path, error);
  if (error && error != std::errc::no_such_file_or_directory) {
    errno = error.value();
    throw FileError("read the folder", path);
  }
  for (const std::filesystem::directory_entry& entry : entries) {
    const std::string name = entry.path().filename();
    const std::string extension = entry.path().extension();
    HistoryFile file{entry.path(), 0, 0, entry.file_size(error)};
    if (error) continue;
    const auto is_named = [&](const char* pattern) {
      return std::sscanf(name.c_str(), pattern, &file.sequence, &file.hour) == 2;
    };
    if (extension != ".v1") {
      if (extension.size() > 2 && extension.starts_with(".v") &&
          extension.find_first_not_of("0123456789", 2) == std::string::npos)
        of_later_formats.push_back("\"" + entry.path().string() +
                                   "\" is of a later format, and is left alone");
    } else if (name == kTotalsFile) {
      totals_bytes = file.size;
    } else if (is_named("periods-%18" SCNu64 "-%9" SCNd64)) {
      periods.push_back(file);
    } else if (is_named("hours-%18" SCNu64 "-%9" SCNd64)) {
      hours.push_back(file);
    }
  }
  std::ranges::sort(periods, {}, &HistoryFile::sequence);
  std::ranges::sort(hours, {}, &HistoryFile::sequence);
}

HistoryFile Folder::new_file(bool holds_hours, int64_t hour) const {
  const uint64_t sequence =
      1 + std::max(periods.empty() ? 0 : periods.back().sequence, hours.empty() ? 0 : hours.back().sequence);
  char name[80];
  std::snprintf(name, sizeof name, "%s-%06" PRIu64 "-%07" PRId64 "-%08x.v1",
                holds_hours ? "hours" : "periods", sequence, hour, static_cast<uint32_t>(random_id() >> 32));
  return {path / name, sequence, hour, 0};
}

uint64_t Folder::bytes() const {
  uint64_t sum = totals_bytes;
  for (const HistoryFile& file : periods) sum += file.size;
  for (const HistoryFile& file : hours) sum += file.size;
  return sum;
}

uint64_t random_id() {
  std::random_device device;
  return uint64_t{device()} << 32 | device() | 1;
}

}  // namespace rk::stats
