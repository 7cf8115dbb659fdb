#include "core/log/calls/cursors.h"

#include <utility>

#include "core/log/lines/text.h"
#include "core/sql/facts/wrapped_query.h"
#include "core/sql/lex/lexer.h"

namespace rk::log {
namespace {

using sql::Kind;
using sql::Token;

uint64_t key_of(uint64_t session, Token name) {
  constexpr size_t kMaxNameBytes = 63;
  const bool is_quoted = name.kind == Kind::kQuotedName && name.text.size() > 2;
  for (const char c :
       (is_quoted ? name.text.substr(1, name.text.size() - 2) : name.text).substr(0, kMaxNameBytes))
    session = mixed(session, static_cast<uint8_t>(is_quoted ? c : to_lower(c)));
  return session;
}

// Nothing if another statement follows.
std::optional<Token> last_token(sql::Lexer& lexer) {
  Token last = lexer.next();
  for (Token token = last; !sql::ends_statement(token.kind); token = lexer.next()) last = token;
  return lexer.next().kind == Kind::kEnd ? std::optional(last) : std::nullopt;
}

std::optional<Token> cursor_named(Token command, sql::Lexer& lexer) {
  return command.spells_any("fetch", "move", "close") ? last_token(lexer) : std::nullopt;
}

std::string query_in(std::string_view declaration, Interrupt& interrupt) {
  sql::Lexer lexer(declaration, interrupt);
  return std::string(last_token(lexer) ? sql::wrapped_query(declaration, interrupt) : "");
}

}  // namespace

bool Cursors::observe_command(Entry& entry, Interrupt& interrupt) {
  if (entry.phase == Phase::kParse || entry.phase == Phase::kBind) return true;
  sql::Lexer lexer(entry.query, interrupt);
  const Token command = lexer.next();
  if (command.spells("declare")) {
    const uint64_t key = key_of(entry.session, lexer.next());
    if (entry.phase == Phase::kPlan) return std::ranges::count(places_for(key), key, &Cursor::key) == 0;
    if (!is_any(entry.phase, Phase::kStatement, Phase::kExecute)) return true;
    Cursor& cursor = cursor_with(key);
    set_text(cursor, entry.query, true);
    cursor.is_open = true;
    cursor.session = entry.session;
    cursor.place = entry.place;
    cursor.ms = 0;
    return true;
  }
  const std::optional<Token> name = cursor_named(command, lexer);
  if (!name) return true;
  Cursor& cursor = cursor_with(key_of(entry.session, *name));
  cursor.is_open &= !command.spells("close");
  cursor.place = entry.place;
  cursor.ms += entry.duration_ms.value_or(0);
  const std::string_view query = cursor.is_open && logs_quick_statements_ ? query_of(cursor, interrupt) : "";
  if (query.empty()) return true;
  entry.has_extras = entry.is_cursor_fetch = true;
  entry.detail.clear();
  entry.detail.append(query, SIZE_MAX, interrupt);
  return true;
}

std::string_view Cursors::query_of(Cursor& cursor, Interrupt& interrupt) {
  if (cursor.is_declaration) set_text(cursor, query_in(cursor.text, interrupt), false);
  return cursor.text;
}

std::string_view Cursors::query_named_by(uint64_t session, std::string_view statement, Interrupt& interrupt) {
  sql::Lexer lexer(statement, interrupt);
  const std::optional<Token> name = cursor_named(lexer.next(), lexer);
  if (!name) return {};
  if (name->spells("all")) return slowest_query(session, INT64_MIN, interrupt);
  return query_of(cursor_with(key_of(session, *name)), interrupt);
}

std::string_view Cursors::slowest_query(uint64_t session, int64_t place, Interrupt& interrupt) {
  Cursor* slowest = nullptr;
  for (Cursor& cursor : cursors_) {
    if (!cursor.is_open || cursor.session != session || cursor.place < place) continue;
    if (slowest == nullptr || std::pair(cursor.ms, cursor.place) > std::pair(slowest->ms, slowest->place))
      slowest = &cursor;
  }
  return slowest != nullptr ? query_of(*slowest, interrupt) : "";
}

std::span<Cursors::Cursor> Cursors::places_for(uint64_t key) {
  cursors_.resize(kPlaces);
  return std::span(cursors_).subspan(key % (kPlaces / kPlacesForKey) * kPlacesForKey, kPlacesForKey);
}

Cursors::Cursor& Cursors::cursor_with(uint64_t key) {
  const std::span<Cursor> places = places_for(key);
  auto place = std::ranges::find(places, key, &Cursor::key);
  if (place == places.end()) {
    // Closed ones go first.
    place = std::ranges::min_element(places, {},
                                     [](const Cursor& one) { return std::pair(one.is_open, one.last_use); });
    place->key = key;
    place->is_open = false;
    set_text(*place, "", false);
  }
  place->last_use = ++uses_;
  return *place;
}

void Cursors::set_text(Cursor& cursor, std::string_view text, bool is_declaration) {
  constexpr size_t kKeptBytes = 1024;
  bytes_ -= cursor.text.size();
  if (cursor.text.capacity() > kKeptBytes) std::string().swap(cursor.text);
  cursor.text.clear();
  if (text.size() > kMaxBytes - bytes_) {
    for (Cursor& other : cursors_) {
      if (!other.is_open) bytes_ -= std::exchange(other.text, {}).size();
    }
  }
  cursor.text = text.size() <= kMaxBytes - bytes_ ? text : "";
  cursor.is_declaration = is_declaration && !cursor.text.empty();
  bytes_ += cursor.text.size();
}

EntryPointer Cursors::split(Entry& fetch, Interrupt& interrupt) {
  if (fetch.failed) {
    fetch.is_cursor_fetch = false;
    fetch.set_query(fetch.detail.view(), interrupt);
    fetch.detail.clear();
  }
  if (fetch.failed || !fetch.duration_ms) return nullptr;
  EntryPointer time = fetch.companion();
  time->phase = Phase::kFetch;
  time->ends_at_its_time = fetch.ends_at_its_time;
  time->duration_ms = std::exchange(fetch.duration_ms, std::nullopt);
  time->repeated_ms = std::exchange(fetch.repeated_ms, 0);
  time->set_query(fetch.detail.view(), interrupt);
  return time;
}

}  // namespace rk::log
