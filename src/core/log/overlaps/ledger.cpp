#include "core/log/overlaps/ledger.h"

#include <unistd.h>

#include <cerrno>
#include <cstdlib>
#include <string>
#include <utility>

namespace rk::log {
namespace {

constexpr size_t kPageKeys = 1024;

// std::tmpfile ignores TMPDIR, and /tmp is often in memory.
FILE* open_temporary_file() {
  const char* folder = std::getenv("TMPDIR");
  for (const char* choice : {folder != nullptr ? folder : "/var/tmp", "/tmp"}) {
    std::string path = std::string(choice) + "/rk-fingerprint-XXXXXX";
    const int descriptor = mkstemp(path.data());
    if (descriptor < 0) continue;
    unlink(path.c_str());
    return fdopen(descriptor, "w+");
  }
  return nullptr;
}

}  // namespace

uint64_t Ledger::add(const EntryKey& key) {
  if (current_.pages.empty() || current_.pages.back().size == kPageKeys) {
    if (recent_.size() + kPageKeys > kMaxKeysInMemory) spill();
    recent_.reserve(kMaxKeysInMemory);
    current_.pages.push_back({current_.end});
  }
  recent_.push_back(key);
  Page& page = current_.pages.back();
  ++page.size;
  page.span.cover(key.time);
  current_.span.cover(key.time);
  current_.has_fractions |= !key.has_whole_seconds;
  return current_.end++;
}

void Ledger::end_log(bool ends_within_line) {
  if (current_.pages.empty()) return;
  current_.ends_within_line = ends_within_line;
  const uint64_t next = current_.end;
  logs_.push_back(std::exchange(current_, {next, next}));
}

const Ledger::Log& Ledger::log_of(uint64_t serial) const {
  return serial >= current_.start ? current_ : *std::ranges::upper_bound(logs_, serial, {}, &Log::end);
}

void Ledger::spill() {
  if (!file_ && failure_ == 0) file_.reset(open_temporary_file());
  const bool is_written =
      file_ && failure_ == 0 &&
      std::fwrite(recent_.data(), sizeof(EntryKey), recent_.size(), file_.get()) == recent_.size() &&
      std::fflush(file_.get()) == 0;
  if (!is_written && failure_ == 0) failure_ = errno;
  spilled_ += recent_.size();
  recent_.clear();
}

std::span<const EntryKey> Ledger::keys_of(const Page& page) {
  const uint64_t index = page.start - 1;
  if (index >= spilled_) return std::span(recent_).subspan(index - spilled_, page.size);
  loaded_.resize(page.size);
  const auto bytes = static_cast<ssize_t>(page.size * sizeof(EntryKey));
  const auto offset = static_cast<off_t>(index * sizeof(EntryKey));
  if (file_ && pread(fileno(file_.get()), loaded_.data(), bytes, offset) == bytes) return loaded_;
  if (failure_ == 0) failure_ = EIO;
  return {};
}

std::vector<EntryKey> Ledger::keys_from(uint64_t serial, size_t count) {
  const Log& log = log_of(serial);
  std::vector<EntryKey> keys;
  for (size_t index = (serial - log.start) / kPageKeys; keys.size() < count; ++index) {
    const Page& page = log.pages[index];
    std::span<const EntryKey> more = keys_of(page);
    if (more.empty()) return {};
    more = more.subspan(serial + keys.size() - page.start);
    more = more.first(std::min(more.size(), count - keys.size()));
    keys.insert(keys.end(), more.begin(), more.end());
  }
  return keys;
}

}  // namespace rk::log
