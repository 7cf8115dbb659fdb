#include "core/log/calls/workers.h"

#include "core/log/lines/text.h"

namespace rk::log {
namespace {

// The postmaster's message comes within milliseconds. %t gives whole seconds.
constexpr int64_t kMaxMicrosecondsToExit = 1'000'000;
constexpr uint64_t kMaxMessagesToExit = 2048;

}  // namespace

void Workers::add(Entry& entry, const Fields& fields) {
  while (!held_.empty() && held_.front().entry->time.is_before(entry.time, kMaxMicrosecondsToExit))
    release_oldest();
  entry.is_from_worker = fields.backend_type == kParallelWorker;
  if (!entry.failed || entry.pid == 0 || !entry.user.empty() || !fields.backend_type.empty()) return;
  entry.holds |= Entry::kWorkersExit;
  held_.push_back({&entry, messages_ + kMaxMessagesToExit});
}

// background worker "parallel worker" (PID 3420) exited with exit code 1
void Workers::look_for_exit(std::string_view message) {
  constexpr size_t kMaxBytes = 200;
  message = message.substr(0, kMaxBytes);
  if (const size_t at = message.find("PID "); at != kNotFound && message.find(kParallelWorker) != kNotFound) {
    message.remove_prefix(at + 4);
    const int32_t pid = as_pid(take_number(message).value_or(0));
    for (const Held& held : held_) held.entry->is_from_worker |= held.entry->pid == pid;
  }
  if (++messages_ >= held_.front().until_message) release_oldest();
}

void Workers::release_oldest() {
  queue_.release(*held_.front().entry, Entry::kWorkersExit);
  held_.pop_front();
}

void Workers::finish() {
  while (!held_.empty()) release_oldest();
}

bool Workers::is_echo(const Entry& entry) {
  if (entry.note == Entry::kUnread) return false;
  if (entry.is_from_worker) return true;
  if (entry.is_fatal) return entry.error.view().substr(0, kMaxHeadBytes).find(kParallelWorker) != kNotFound;
  if (entry.phase != Phase::kAudit) return false;
  const uint64_t query = mixed(entry.origin, entry.query);
  if (entry.user.empty())
    return audits_ > 0 && std::ranges::find(audited_queries_, query) != audited_queries_.end();
  audited_queries_[audits_++ % audited_queries_.size()] = query;
  return false;
}

}  // namespace rk::log
