#include "core/log/overlaps/entry_key.h"

#include <bit>
#include <functional>

#include "core/log/lines/text.h"
#include "core/log/messages/wordings.h"

namespace rk::log {
namespace {

// From 1 to `largest`, or 0 if there is no value.
template <unsigned kLargest>
unsigned short_hash(bool is_given, uint64_t value) {
  return is_given ? 1 + ((mixed(1, value) >> 32) * kLargest >> 32) : 0;
}

uint8_t name_hash(std::string_view name) {
  return name.empty() ? 0 : short_hash<UINT8_MAX>(true, mixed(0, name));
}

// Envelopes change indentation, line ends and blank lines.
void hash_text(std::string_view text, EntryKey& key) {
  size_t size = 0;
  while (!text.empty()) {
    std::string_view line = take(text, text.find('\n'));
    skip(text, "\n");
    while (!line.empty() && is_space(line.front())) line.remove_prefix(1);
    while (!line.empty() && is_space(line.back())) line.remove_suffix(1);
    if (line.empty()) continue;
    uint16_t& hash = size == 0 ? key.first_line : key.further_lines;
    hash = mixed(hash, std::hash<std::string_view>()(line));
    size += line.size();
  }
  key.size = std::min<size_t>(size, UINT16_MAX);
}

}  // namespace

EntryKey EntryKey::of(const Entry& entry, uint64_t number) {
  const bool is_note = entry.note == Entry::kUnread;
  const auto duration = std::bit_cast<uint64_t>(entry.duration_ms.value_or(0));
  EntryKey key{};
  key.time = entry.time ? entry.time.microseconds : static_cast<int64_t>(number) * kSecond;
  key.has_whole_seconds = entry.time && !entry.time.has_fraction;
  key.is_timed = entry.duration_ms.has_value();
  key.kind = short_hash<UINT16_MAX>(
      true, mixed(static_cast<unsigned>(entry.phase) * 2 + is_note, entry.ends_at_its_time ? duration : 0));
  key.late_duration = short_hash<63>(entry.logged_at_start && entry.duration_ms, duration);
  key.pid = short_hash<UINT16_MAX>(entry.pid != 0, entry.pid);
  key.origin = short_hash<UINT16_MAX>(entry.origin != 0, entry.origin);
  key.user = name_hash(entry.user);
  key.database = name_hash(entry.database);
  key.application = name_hash(entry.application);
  hash_text(is_note ? bare_message(entry.text.view()) : entry.query, key);
  return key;
}

bool EntryKey::fits(const EntryKey& other) const {
  const auto agree = [](unsigned ours, unsigned theirs) {
    return ours == theirs || ours == 0 || theirs == 0;
  };
  const int64_t lead = has_whole_seconds ? other.time - time : time - other.time;
  const bool is_then =
      has_whole_seconds == other.has_whole_seconds ? lead == 0 : lead >= 0 && lead < kSecond + kClockLag;
  return is_then && agree(pid, other.pid) && agree(origin, other.origin) && agree(user, other.user) &&
         agree(database, other.database) && agree(application, other.application) &&
         agree(late_duration, other.late_duration);
}

}  // namespace rk::log
