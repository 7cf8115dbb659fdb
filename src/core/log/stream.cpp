#include "core/log/stream.h"

#include <utility>

#include "core/base/errors.h"
#include "core/log/formats/query_text.h"

namespace rk::log {

Stream::Stream(const Options& options)
    : options_(options),
      pattern_(options.prefix),
      recorder_(options.max_entry_bytes),
      router_(recorder_, pattern_ ? &*pattern_ : nullptr, options.written_by),
      calls_(recorder_.queue()) {}

void Stream::feed(std::string_view piece) {
  if (splitter_.is_finished()) throw InvalidArgument("the log's end has been announced");
  if (splitter_.has_input()) throw InvalidArgument("the last piece of the log has not been read to its end");
  splitter_.feed(piece);
}

const Entry* Stream::next(Interrupt& interrupt) {
  recorder_.use(interrupt);
  if (current_) recorder_.queue().recycle(std::move(current_));
  current_ = options_.join_calls ? next_call(interrupt) : next_entry(interrupt);
  return current_.get();
}

EntryPointer Stream::next_call(Interrupt& interrupt) {
  while (true) {
    if (EntryPointer call = calls_.take()) return call;
    EntryPointer entry = next_entry(interrupt);
    if (!entry) break;
    calls_.add(std::move(entry), interrupt);
  }
  if (is_drained_) calls_.finish(interrupt);
  return calls_.take();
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
  const Finding finding =
      entry.lost ? Finding::kMalformed : find_query(entry, options_.resolve_execute, interrupt);
  if (finding == Finding::kMalformed) recorder_.not_understood(entry.line, entry.text.view());
  recorder_.summary().truncated_entries += entry.truncated;
  return finding == Finding::kQuery;
}

// The oldest entry, if any, still waits.
bool Stream::make_progress(Interrupt& interrupt) {
  EntryQueue& queue = recorder_.queue();
  LateDurations& durations = recorder_.durations();
  if (queue.is_overfull()) [[unlikely]] {
    if (durations.end_survey(interrupt)) return true;
    Entry& oldest = queue.set_oldest_aside();
    if (!options_.wait_aside) durations.stop_waiting(oldest);
    while (Entry* overdue = queue.take_overdue()) durations.stop_waiting(*overdue);
  } else if (Line line; splitter_.next(line, interrupt)) {
    recorder_.summary().lines = line.number;
    router_.read(line);
  } else if (splitter_.is_finished() && !is_drained_) {
    is_drained_ = true;
    router_.finish();
    durations.finish(interrupt);
  } else {
    return false;
  }
  return true;
}

}  // namespace rk::log
