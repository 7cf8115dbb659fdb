#include "core/log/stream.h"

#include <utility>

#include "core/base/errors.h"
#include "core/log/formats/query_text.h"
#include "core/log/values.h"

namespace rk::log {
namespace {

// Calls and causes are found in the order of writing, so this much of a log that is newest first is turned at
// once.
constexpr size_t kMaxTurnedBytes = size_t{32} << 20;

Router::Settings settings_of(const Options& options, const std::optional<PrefixPattern>& pattern) {
  return {pattern ? &*pattern : nullptr, options.line_field, options.written_by};
}

}  // namespace

Stream::Stream(const Options& options)
    : options_(options),
      pattern_(options.prefix),
      recorder_(options.max_entry_bytes, options.find_causes),
      router_(recorder_, settings_of(options, pattern_)),
      probe_(std::make_unique<OrderProbe>(options.max_entry_bytes, settings_of(options, pattern_))),
      calls_(recorder_.queue()) {
  if (options.keep_parameters) recorder_.keep_parameters();
  if (options.overlaps != nullptr) options.overlaps->start_log();
}

void Stream::feed(std::string_view piece) {
  if (splitter_.is_finished()) throw InvalidArgument("the log's end has been announced");
  if (splitter_.has_input()) throw InvalidArgument("the last piece of the log has not been read to its end");
  splitter_.feed(piece);
}

const Entry* Stream::next(Interrupt& interrupt) {
  recorder_.use(interrupt);
  if (current_) recorder_.queue().recycle(std::move(current_));
  current_ = options_.join_calls ? next_call(interrupt) : next_new_entry(interrupt);
  return current_.get();
}

EntryPointer Stream::next_call(Interrupt& interrupt) {
  while (true) {
    if (EntryPointer result = take_result(interrupt)) return result;
    EntryPointer entry = next_numbered(interrupt);
    if (!entry) break;
    if (entry->note == Entry::kUnread) {
      if (!is_repeated_temp_file(*entry)) causes_.add_note(std::move(entry), interrupt);
      continue;
    }
    if (options_.find_causes) causes_.observe(*entry, interrupt);
    if (entry->note != Entry::kNoNote) {
      calls_.doubt_last_start(*entry);
      if (options_.overlaps != nullptr && options_.overlaps->is_repeat(*entry)) continue;
      return entry;
    }
    if (cursors_.observe(*entry, interrupt)) calls_.add(std::move(entry), interrupt);
  }
  if (is_drained_) {
    calls_.finish(interrupt);
    causes_.finish(interrupt);
  }
  return take_result(interrupt);
}

// The files of one statement make one note, so they are told apart before that.
bool Stream::is_repeated_temp_file(const Entry& entry) const {
  return options_.overlaps != nullptr && options_.overlaps->is_repeat(entry) &&
         parse_cause(bare_message(entry.text.view()), Cause::kTempFile, Cause::kTempFile);
}

EntryPointer Stream::take_result(Interrupt& interrupt) {
  if (cursor_time_) return std::move(cursor_time_);
  Edges* edges = options_.overlaps != nullptr ? &options_.overlaps->edges() : nullptr;
  EntryPointer result;
  while (!result) {
    if (edges != nullptr) result = edges->take();
    if (result) break;
    result = calls_.take();
    if (!result) result = causes_.take();
    if (!result) return nullptr;
    if (edges != nullptr) result = edges->pass(std::move(result), is_drained_);
  }
  if (result->is_cursor_fetch) cursor_time_ = Cursors::split(*result, interrupt);
  return result;
}

EntryPointer Stream::next_new_entry(Interrupt& interrupt) {
  while (EntryPointer entry = next_numbered(interrupt)) {
    if (options_.overlaps == nullptr || !options_.overlaps->is_repeat(*entry)) return entry;
    recorder_.queue().recycle(std::move(entry));
  }
  return nullptr;
}

EntryPointer Stream::next_numbered(Interrupt& interrupt) {
  const auto next = [&] { return options_.join_calls ? next_as_written(interrupt) : next_entry(interrupt); };
  Overlaps* overlaps = options_.overlaps;
  if (overlaps == nullptr) return next();
  while (true) {
    if (EntryPointer entry = overlaps->take()) return entry;
    EntryPointer entry = next();
    if (!entry) break;
    overlaps->add(std::move(entry), interrupt);
  }
  if (is_drained_) overlaps->end_entries(summary().missing_line_end, interrupt);
  return overlaps->take();
}

EntryPointer Stream::next_as_written(Interrupt& interrupt) {
  // While turned_bytes_ is 0, what was gathered is being given.
  while (turned_.empty() || turned_bytes_ != 0) {
    EntryPointer entry = next_entry(interrupt);
    if (!recorder_.order().is_newest_first) return entry;
    if (!entry && (!is_drained_ || turned_.empty())) return nullptr;
    if (entry)
      turned_bytes_ += turned_.emplace_back(std::move(entry))->bytes();
    else
      turned_bytes_ = 0;
    if (turned_bytes_ > kMaxTurnedBytes) turned_bytes_ = 0;
  }
  EntryPointer entry = std::move(turned_.back());
  turned_.pop_back();
  return entry;
}

EntryPointer Stream::next_entry(Interrupt& interrupt) {
  EntryQueue& queue = recorder_.queue();
  do {
    while (EntryPointer entry = queue.take_complete()) {
      if (complete(*entry, interrupt)) return entry;
      queue.recycle(std::move(entry));
    }
  } while (make_progress(interrupt));
  return nullptr;
}

bool Stream::complete(Entry& entry, Interrupt& interrupt) {
  interrupt.advance();
  const Finding finding = entry.lost ? Finding::kMalformed : find_query(entry, interrupt);
  if (finding == Finding::kMalformed) recorder_.not_understood(entry.line, entry.text.view());
  recorder_.summary().truncated_entries += entry.truncated;
  entries_with_query_ += finding == Finding::kQuery;
  if (entry.failed && options_.find_causes) {
    entry.validity = validity_after(entry, interrupt);
    if (finding == Finding::kNoQuery) entry.note = entry.is_fatal ? Entry::kLoneFatal : Entry::kLoneError;
    entry.is_call = !entry.is_lone();
  }
  return (finding == Finding::kQuery || entry.is_lone()) && !recorder_.workers().is_echo(entry);
}

// The oldest entry, if any, still waits.
bool Stream::make_progress(Interrupt& interrupt) {
  EntryQueue& queue = recorder_.queue();
  LateDurations& durations = recorder_.durations();
  if (queue.is_overfull()) [[unlikely]] {
    if (durations.end_survey(interrupt)) return true;
    Entry& oldest = queue.set_oldest_aside();
    // Most logs of pgaudit have no durations, and keep their order this way.
    if (oldest.phase == Phase::kAudit && !durations.has_seen_any()) durations.stop_waiting(oldest);
    while (Entry* overdue = queue.take_overdue()) durations.stop_waiting(*overdue);
  } else if (Line line; next_line(line, interrupt)) {
    router_.read(line);
  } else if (splitter_.is_finished() && !is_drained_) {
    is_drained_ = true;
    router_.finish();
    durations.finish(interrupt);
    recorder_.workers().finish();
  } else {
    return false;
  }
  return true;
}

bool Stream::next_line(Line& line, Interrupt& interrupt) {
  while (probe_) [[unlikely]] {
      if (probe_->replay(line)) return true;
      if (probe_->has_ended()) {
        probe_.reset();
        break;
      }
      const bool has_line = splitter_.next(line, interrupt);
      recorder_.summary().lines = splitter_.lines();
      if (!has_line && !splitter_.is_finished()) return false;
      has_line ? probe_->add(line, interrupt) : probe_->end();
      if (probe_->has_ended()) recorder_.set_order(probe_->order());
    }
  if (!splitter_.next(line, interrupt)) return false;
  recorder_.summary().lines = line.number;
  return true;
}

}  // namespace rk::log
