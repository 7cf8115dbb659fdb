#pragma once

#include <deque>
#include <optional>
#include <vector>

#include "core/stats/history/folder.h"

namespace rk::stats {

// Both ends may be the least or greatest Time. It takes in each period that it touches.
struct Range {
  Time since;
  Time until;

  bool touches(const Span& span) const {
    return span.end > since && (span.start < until || (span.start == until && since == until));
  }
};

// The periods of the history in a range, as they were when it was made. Only that needs the keeper's lock.
class StoredRange : public Timeline {
 public:
  // At most this many are open at once.
  static constexpr size_t kMostFiles = 100;

  // A file that cannot be opened is skipped with a warning.
  StoredRange(const Folder& folder, const Range& range);
  // The periods of one file. It can throw FileError.
  explicit StoredRange(const std::filesystem::path& file);

  // Must come before the rest. `interrupt` serves those too.
  void index(Interrupt& interrupt);
  void serve(Interrupt& interrupt) { interrupt_ = &interrupt; }

  size_t size() const override { return places_.size(); }
  Span span(size_t index) const override { return places_[index].record.span; }
  const Stamp& stamp(size_t index) const { return places_[index].record.stamp; }
  void add_to(Period& sum, size_t index, const Parts& parts) override;
  void complete(Period& sum) override {
    if (find_texts) find_texts(sum);
  }

  std::optional<Period> open_period;
  std::function<void(Period&)> find_texts;
  Warnings warnings;

 private:
  struct Source {
    RecordFile file;
    uint64_t id;  // 0 for a file of hours.
  };

  struct Place {
    RecordFile* file;  // Null for the open period.
    RecordFile::Record record;
  };

  Range range_;
  std::deque<Source> sources_;
  std::vector<Place> places_;
  RecordFile* last_read_ = nullptr;
  Interrupt* interrupt_ = nullptr;
};

}  // namespace rk::stats
