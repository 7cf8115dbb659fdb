#include "core/log/calls/cursors.h"

#include "core/log/lines/text.h"
#include "core/sql/facts/wrapped_query.h"
#include "core/sql/lex/lexer.h"

namespace rk::log {
namespace {

using sql::Kind;
using sql::Token;

constexpr size_t kCursorBytes = 256;
constexpr size_t kMaxNameBytes = 65;

std::string name_of(Token token) {
  const bool is_quoted = token.kind == Kind::kQuotedName && token.text.size() > 2;
  std::string name(
      (is_quoted ? token.text.substr(1, token.text.size() - 2) : token.text).substr(0, kMaxNameBytes));
  if (!is_quoted) std::ranges::transform(name, name.begin(), to_lower);
  return name;
}

// Empty if another statement follows.
std::string last_name(sql::Lexer& lexer) {
  Token last = lexer.next();
  for (Token token = last; !sql::ends_statement(token.kind); token = lexer.next()) last = token;
  return lexer.next().kind == Kind::kEnd ? name_of(last) : "";
}

}  // namespace

bool Cursors::observe_command(Entry& entry, Interrupt& interrupt) {
  sql::Lexer lexer(entry.query, interrupt);
  const Token command = lexer.next();
  if (command.spells("declare")) {
    std::string name = name_of(lexer.next());
    if (entry.phase == Phase::kPlan) return !cursors_.contains({entry.session, name});
    if (!is_any(entry.phase, Phase::kStatement, Phase::kExecute)) return true;
    cursor_named(entry.session, std::move(name)) =
        !last_name(lexer).empty() ? sql::wrapped_query(entry.query, interrupt) : "";
    bytes_ += entry.query.size();
  } else if (command.spells("close")) {
    if (const auto found = cursors_.find({entry.session, last_name(lexer)}); found != cursors_.end())
      found->second = {};
  } else if (command.spells_any("fetch", "move")) {
    const std::string& query = cursor_named(entry.session, last_name(lexer));
    entry.is_cursor_fetch = !query.empty() && logs_quick_statements_;
    entry.detail.clear();
    if (entry.is_cursor_fetch) entry.detail.append(query, SIZE_MAX, interrupt);
  }
  return true;
}

std::string& Cursors::cursor_named(uint64_t session, std::string name) {
  if (bytes_ > kMaxBytes) {
    // Open cursors are few, so the closed ones go first.
    std::erase_if(cursors_, [](const auto& cursor) { return cursor.second.empty(); });
    bytes_ = 0;
    for (const auto& [key, query] : cursors_) bytes_ += kCursorBytes + query.size();
    if (bytes_ > kMaxBytes / 2) {
      cursors_.clear();
      bytes_ = 0;
    }
  }
  const auto [slot, is_new] = cursors_.try_emplace({session, std::move(name)});
  bytes_ += is_new * kCursorBytes;
  return slot->second;
}

EntryPointer Cursors::split(Entry& fetch, Interrupt& interrupt) {
  if (fetch.failed) {
    fetch.is_cursor_fetch = false;
    fetch.query = fetch.detail.view();
  }
  if (fetch.failed || !fetch.duration_ms) return nullptr;
  EntryPointer time = fetch.companion();
  time->phase = Phase::kFetch;
  time->ends_at_its_time = fetch.ends_at_its_time;
  time->duration_ms = std::exchange(fetch.duration_ms, std::nullopt);
  time->set_query(fetch.detail.view(), interrupt);
  return time;
}

}  // namespace rk::log
