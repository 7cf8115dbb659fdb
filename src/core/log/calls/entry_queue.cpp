#include "core/log/calls/entry_queue.h"

#include <cassert>
#include <utility>

namespace rk::log {
namespace {

EntryPointer take_front(std::deque<EntryPointer>& entries) {
  EntryPointer entry = std::move(entries.front());
  entries.pop_front();
  return entry;
}

}  // namespace

Entry& EntryQueue::add() {
  if (spares_.empty()) spares_.push_back(std::make_unique<Entry>());
  Entry& entry = *queued_.emplace_back(std::move(spares_.back()));
  spares_.pop_back();
  static_cast<EntryFacts&>(entry) = blank_;
  entry.ordinal = ++last_ordinal_;
  return entry;
}

void EntryQueue::release(Entry& entry, Entry::Hold hold) {
  assert((entry.holds & hold) != 0);
  entry.holds &= ~hold;
  size_t& total = entry.set_aside ? set_aside_bytes_ : queued_bytes_;
  const bool leaves = entry.set_aside && entry.holds == 0;
  total -= entry.counted_bytes;
  entry.counted_bytes = leaves ? 0 : entry.bytes();
  total += entry.counted_bytes;
  if (leaves) returned_.push_back(std::move(set_aside_.extract(entry.ordinal).mapped()));
}

EntryPointer EntryQueue::take_complete() {
  if (!returned_.empty()) return take_front(returned_);
  if (queued_.empty() || queued_.front()->holds != 0) return nullptr;
  queued_bytes_ -= queued_.front()->counted_bytes;
  return take_front(queued_);
}

void EntryQueue::recycle(EntryPointer entry) {
  if (spares_.size() == kMaxSpares) return;
  entry->text.clear();
  entry->part.clear();
  // These are in other lines of the processor's cache, and few entries have them.
  if (entry->has_extras) {
    entry->error.clear();
    entry->detail.clear();
    entry->context.clear();
    entry->blockers.clear();
  }
  spares_.push_back(std::move(entry));
}

Entry& EntryQueue::set_oldest_aside() {
  Entry& entry = *queued_.front();
  assert(entry.holds != 0);
  entry.set_aside = true;
  queued_bytes_ -= entry.counted_bytes;
  set_aside_bytes_ += entry.counted_bytes;
  set_aside_.emplace_hint(set_aside_.end(), entry.ordinal, take_front(queued_));
  return entry;
}

Entry* EntryQueue::take_overdue() {
  if (set_aside_bytes_ <= max_set_aside_bytes_ && set_aside_.size() <= kMaxSetAside) return nullptr;
  const auto oldest = set_aside_.upper_bound(last_overdue_);
  if (oldest == set_aside_.end()) return nullptr;
  last_overdue_ = oldest->first;
  return oldest->second.get();
}

}  // namespace rk::log
