#include "core/log/overlaps/overlaps.h"

#include <utility>

namespace rk::log {

void Overlaps::start_log() {
  ledger_.end_log(ends_within_line_);
  comparison_.end_log();
  entries_ = 0;
  ends_within_line_ = false;
}

void Overlaps::add(EntryPointer entry, Interrupt& interrupt) {
  interrupt.advance(entry->query.size());
  const EntryKey key = EntryKey::of(*entry, ++entries_);
  ends_within_line_ = entry->truncated;
  Entry& added = *run_.emplace_back(std::move(entry));
  if (keys_.empty() && !comparison_.may_repeat(key.time)) {
    added.first_serial = added.last_serial = ledger_.add(key);
    return;
  }
  keys_.push_back(key);
  run_bytes_ += added.bytes();
  if (keys_.size() == kRunEntries || run_bytes_ > kRunBytes) number_run(false, interrupt);
}

void Overlaps::end_entries(bool ends_within_line, Interrupt& interrupt) {
  ends_within_line_ |= ends_within_line;
  if (!keys_.empty()) number_run(true, interrupt);
}

void Overlaps::number_run(bool ends_log, Interrupt& interrupt) {
  const std::span<const uint64_t> repeated = comparison_.match(keys_, ends_log, ends_within_line_, interrupt);
  for (size_t index = 0; index < keys_.size(); ++index) {
    Entry& entry = *run_[index];
    entry.first_serial = entry.last_serial =
        repeated[index] != 0 ? repeated[index] : ledger_.add(keys_[index]);
  }
  keys_.clear();
  run_bytes_ = 0;
}

EntryPointer Overlaps::take() {
  if (run_.empty() || !keys_.empty()) return nullptr;
  EntryPointer entry = std::move(run_[taken_++]);
  if (taken_ == run_.size()) {
    run_.clear();
    taken_ = 0;
  }
  return entry;
}

}  // namespace rk::log
