#include "core/log/causes/sessions.h"

#include <tuple>
#include <vector>

#include "core/log/lines/text.h"

namespace rk::log {
namespace {

size_t bytes_of(const LastStatement& last) { return 2 * sizeof(LastStatement) + last.query.capacity(); }

sql::Token take_word(std::string_view& text) {
  take_while(text, is_space);
  return {sql::Kind::kName, take_while(text, is_letter)};
}

bool begins_transaction(std::string_view query) {
  const char first = to_lower(char_at(query, 0));
  if (first != 'b' && !is_space(first) && (first != 's' || to_lower(char_at(query, 1)) != 't')) return false;
  return take_word(query).spells_any("begin", "start");
}

}  // namespace

bool ends_transaction(std::string_view query) {
  constexpr size_t kLongest = 40;
  const bool is_whole = query.size() <= kLongest;
  if (!is_whole && query.substr(query.size() - kLongest, kLongest - 1).find(';') == kNotFound) return false;
  query = query.substr(query.size() - std::min(query.size(), kLongest));
  query = query.substr(0, query.find_last_not_of("; \t\r\n") + 1);
  const size_t semicolon = query.rfind(';');
  if (semicolon == kNotFound && !is_whole) return false;
  query.remove_prefix(semicolon + 1);
  if (!take_word(query).spells_any("commit", "rollback", "end", "abort")) return false;
  sql::Token next = take_word(query);
  if (next.spells_any("work", "transaction")) next = take_word(query);
  return next.text.empty();
}

void Sessions::observe(const Entry& entry) {
  if (entry.session_is_shared || entry.syntax_error ||
      !is_any(entry.phase, Phase::kStatement, Phase::kExecute, Phase::kError))
    return;
  if (entry.ends_at_its_time) shortest_ms_ = std::min(shortest_ms_, *entry.duration_ms);
  const bool begins = begins_transaction(entry.query);
  // A statement that has ended outside a transaction holds no lock.
  const bool may_matter = begins || entry.logged_at_start;
  if (!may_matter && sessions_.empty()) return;
  auto slot = sessions_.find(entry.session);
  if (slot == sessions_.end()) {
    if (!may_matter) return;
    slot = sessions_.try_emplace(entry.session).first;
    bytes_ += bytes_of(slot->second);
  }
  LastStatement& last = slot->second;
  if (entry.place < last.place && !last.query.empty()) return;
  bytes_ -= bytes_of(last);
  last.in_transaction = (last.in_transaction || begins) && !entry.is_fatal && !ends_transaction(entry.query);
  if (!may_matter && !last.in_transaction) return static_cast<void>(sessions_.erase(slot));
  if (begins) last.begin_place = entry.place;
  // What failed before it ran took no lock, and may hold a value in place of a name.
  if (entry.validity >= Validity::kHeldUp && !entry.is_lone()) {
    last.query = entry.query;
  } else {
    last.query.clear();
  }
  last.place = entry.place;
  last.end_place = entry.end_place;
  last.logged_at_start = entry.logged_at_start;
  if (std::string_view query = entry.query; entry.logged_at_start && !last.logs_selects_at_start)
    last.logs_selects_at_start = begins || take_word(query).spells("select");
  bytes_ += bytes_of(last);
  if (bytes_ > kMaxBytes) make_room();
}

const LastStatement* Sessions::last_of(uint64_t session) const {
  const auto found = sessions_.find(session);
  return found != sessions_.end() ? &found->second : nullptr;
}

// The session that blocks the others has often been silent the longest, so those in a transaction go last.
void Sessions::make_room() {
  std::vector<std::tuple<bool, int64_t, uint64_t>> by_worth;
  by_worth.reserve(sessions_.size());
  for (const auto& [key, last] : sessions_) by_worth.emplace_back(last.in_transaction, last.place, key);
  std::ranges::sort(by_worth);
  for (const auto& [in_transaction, place, key] : by_worth) {
    if (bytes_ <= kMaxBytes / 2) break;
    bytes_ -= bytes_of(sessions_.extract(key).mapped());
  }
}

}  // namespace rk::log
