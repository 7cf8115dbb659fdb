#include "core/stats/history/history.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <numeric>

#include "core/sql/folds/folds.h"
#include "core/stats/history/stored_range.h"

namespace rk::stats {
namespace {

constexpr int64_t kHoursOfPeriods = 24;
constexpr size_t kMostFilesOfPeriods = 48;
constexpr std::string_view kUnfinishedTotals = "totals.new";

Stamp stamp_of(uint64_t origin, const HistorySettings& settings) {
  return {origin, settings.folds, sql::kRulesVersion};
}

// The oldest goes first, a file at a time, so a file is a small part of the whole.
bool is_full(const HistoryFile& file, const HistorySettings& settings) {
  return file.size >= settings.max_bytes / 20;
}

void remove_file(const std::filesystem::path& path) {
  if (unlink(path.c_str()) != 0 && errno != ENOENT) throw FileError("remove", path);
}

void remove_oldest(std::vector<HistoryFile>& files) {
  remove_file(files.front().path);
  files.erase(files.begin());
}

void make_folder(const std::filesystem::path& path) {
  if (mkdir(path.c_str(), 0777) != 0 && errno != EEXIST) throw FileError("make the folder", path);
}

void keep_within_size(Folder& folder, uint64_t max_bytes) {
  while (!folder.hours.empty() &&
         (folder.bytes() > max_bytes || folder.hours.size() + kMostFilesOfPeriods >= StoredRange::kMostFiles))
    remove_oldest(folder.hours);
  while (!folder.periods.empty() && (folder.bytes() > max_bytes ||
                                     folder.hours.size() + folder.periods.size() >= StoredRange::kMostFiles))
    remove_oldest(folder.periods);
}

}  // namespace

void History::write(HistoryFile& file, Written& written, const Period& period, const Stamp& stamp,
                    bool syncs) {
  if (written.path != file.path || written.size > file.size) written = {file.path, 0, {}};
  // Until the write is done, nothing counts as stored.
  std::unordered_set<uint64_t> texts = std::exchange(written.texts, {});
  file.size = written.size = append_to_file(file.path, records_of(period, stamp, texts), syncs);
  written.texts = std::move(texts);
}

bool History::append(const Period& period, uint64_t totals_id, const HistorySettings& settings) {
  make_folder(folder_);
  const Folder folder(folder_);
  const int64_t hour = round_down(period.span.end - 1, kHour) / kHour;
  const bool goes_on = !folder.periods.empty() && folder.periods.back().hour == hour &&
                       !is_full(folder.periods.back(), settings);
  HistoryFile file = goes_on ? folder.periods.back() : folder.new_file(false, hour);
  write(file, periods_, period, stamp_of(totals_id, settings), settings.syncs);
  return !goes_on;
}

uint64_t History::save_totals(const Period& totals, const HistorySettings& settings) {
  const std::filesystem::path aside = folder_ / kUnfinishedTotals;
  const uint64_t id = random_id();
  std::unordered_set<uint64_t> texts;
  make_folder(folder_);
  remove_file(aside);
  append_to_file(aside, records_of(totals, stamp_of(id, settings), texts), settings.syncs);
  if (rename(aside.c_str(), (folder_ / kTotalsFile).c_str()) != 0) throw FileError("rename", aside);
  if (settings.syncs) fsync(Descriptor(folder_, O_RDONLY).number());
  return id;
}

void History::forget_totals() {
  remove_file(folder_ / kTotalsFile);
  remove_file(folder_ / kUnfinishedTotals);
}

uint64_t History::load_totals(Period& totals, size_t most_accounts, Warnings& warnings) const {
  const Folder folder(folder_);
  warnings.insert(warnings.end(), folder.of_later_formats.begin(), folder.of_later_formats.end());
  if (folder.totals_bytes == 0) return 0;
  std::vector<std::filesystem::path> paths = {folder_ / kTotalsFile};
  // The one before the newest has some too if saving the totals failed.
  for (size_t back = std::min<size_t>(folder.periods.size(), 2); back > 0; --back)
    paths.push_back(folder.periods[folder.periods.size() - back].path);
  Interrupt never;
  uint64_t id = 0;
  for (const std::filesystem::path& path : paths) {
    StoredRange file(path);
    file.index(never);
    if (id == 0 && file.size() > 0) id = file.stamp(0).origin;
    for (size_t index = 0; index < file.size(); ++index) {
      if (file.stamp(index).origin == id) file.add_to(totals, index, Parts::all());
      if (totals.accounts.size() > 3 * most_accounts) totals.shrink(most_accounts);
    }
    warnings.insert(warnings.end(), file.warnings.begin(), file.warnings.end());
    if (id == 0) break;
  }
  return id;
}

void History::merge_oldest(Folder& folder, const HistorySettings& settings, Warnings& warnings) {
  const HistoryFile& oldest = folder.periods.front();
  Interrupt never;
  bool was_merged = false;
  if (!folder.hours.empty()) {
    Warnings told_by_readers;
    const std::vector<RecordFile::Record> hours =
        RecordFile(folder.hours.back().path).index(told_by_readers, never);
    was_merged = !hours.empty() && hours.back().stamp.origin == oldest.id();
  }
  StoredRange periods(oldest.path);
  periods.most_accounts = settings.most_accounts;
  periods.index(never);
  const Period hour = was_merged ? Period() : periods.sum(0, periods.size(), Parts::all());
  if (hour.span != Span()) {
    Stamp stamp = periods.stamp(periods.size() - 1);
    stamp.origin = oldest.id();
    if (folder.hours.empty() || is_full(folder.hours.back(), settings))
      folder.hours.push_back(folder.new_file(true, 0));
    write(folder.hours.back(), hours_, hour, stamp, settings.syncs);
  }
  warnings.insert(warnings.end(), periods.warnings.begin(), periods.warnings.end());
  remove_oldest(folder.periods);
}

void History::tidy(Time now, const HistorySettings& settings, Warnings& warnings) {
  Folder folder(folder_);
  // The totals may crowd out only half of a small history.
  folder.totals_bytes = std::min(folder.totals_bytes, settings.max_bytes / 2);
  const auto has_too_many_periods = [&] {
    const uint64_t bytes =
        std::transform_reduce(folder.periods.begin(), folder.periods.end(), folder.totals_bytes, std::plus(),
                              [](const HistoryFile& file) { return file.size; });
    return folder.periods.front().hour < now / kHour - kHoursOfPeriods ||
           bytes > settings.max_bytes / 3 * 2 || folder.periods.size() > kMostFilesOfPeriods;
  };
  try {
    while (folder.periods.size() > 1 && has_too_many_periods()) merge_oldest(folder, settings, warnings);
  } catch (const FileError&) {
    // A full disk is when a smaller size is most wanted.
    keep_within_size(folder, settings.max_bytes);
    throw;
  }
  keep_within_size(folder, settings.max_bytes);
}

void History::remove_all() {
  Folder folder(folder_);
  forget_totals();
  while (!folder.hours.empty()) remove_oldest(folder.hours);
  while (!folder.periods.empty()) remove_oldest(folder.periods);
}

}  // namespace rk::stats
