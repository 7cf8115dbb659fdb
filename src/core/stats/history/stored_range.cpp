#include "core/stats/history/stored_range.h"

#include <algorithm>
#include <unordered_set>

namespace rk::stats {

StoredRange::StoredRange(const Folder& folder, const Range& range)
    : warnings(folder.of_later_formats), range_(range) {
  const auto open = [&](const HistoryFile& file, uint64_t id) {
    try {
      sources_.push_back({RecordFile(file.path), id});
    } catch (const FileError& error) {
      warnings.push_back(std::string("a part of the history is skipped: ") + error.what());
    }
  };
  for (const HistoryFile& file : folder.hours) open(file, 0);
  for (const HistoryFile& file : folder.periods) {
    if (file.hour >= range.since / kHour - 1) open(file, file.id());
  }
}

StoredRange::StoredRange(const std::filesystem::path& file) : range_{INT64_MIN, INT64_MAX} {
  sources_.push_back({RecordFile(file), 1});
}

void StoredRange::index(Interrupt& interrupt) {
  serve(interrupt);
  // A crash can leave a file of periods behind after it was made into an hour. The hours come first.
  std::unordered_set<uint64_t> merged;
  for (Source& source : sources_) {
    if (source.id != 0 && merged.contains(source.id)) continue;
    const std::vector<RecordFile::Record> records = source.file.index(warnings, interrupt);
    if (source.id == 0 && !records.empty()) merged.insert(records.back().stamp.origin);
    for (const RecordFile::Record& record : records) {
      if (range_.touches(record.span)) places_.push_back({&source.file, record});
    }
  }
  if (open_period) places_.push_back({nullptr, {0, 0, open_period->span, {}, 0}});
  std::ranges::sort(places_, {}, [](const Place& place) {
    return std::pair(place.record.span.start, place.record.span.end);
  });
}

void StoredRange::add_to(Period& sum, size_t index, const Parts& parts) {
  const Place& place = places_[index];
  if (place.file == nullptr) {
    if (open_period) sum.add(*open_period, parts);
    return;
  }
  if (last_read_ != nullptr && last_read_ != place.file) last_read_->free_memory();
  last_read_ = place.file;
  place.file->add_to(sum, place.record, parts, warnings, *interrupt_);
}

}  // namespace rk::stats
