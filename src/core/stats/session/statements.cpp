// The start of a call: its shape, its sources, its plan and its place in the limits. answers.cpp has its end.
#include <algorithm>

#include "core/base/ascii.h"
#include "core/sql/facts/comments.h"
#include "core/sql/lex/lexer.h"
#include "core/sql/texts/splitter.h"
#include "core/stats/session/admission.h"
#include "core/stats/session/example.h"
#include "core/stats/session/session.h"

namespace rk::stats {
namespace {

// A call mostly has the names of the one before it.
void rename(Source& source, const SourceKind& kind, const char* name, Encoding encoding) {
  if (!source.is_named(name)) [[unlikely]] {
    source.set(kind, name, encoding);
  }
}

// With the comments before it, and those after its semicolon if it is the last statement.
std::string_view with_comments(const Statement& statement, Interrupt& interrupt) {
  size_t end = statement.text.data() + statement.text.size() - statement.message.data();
  size_t after = end;
  while (after < statement.message.size() &&
         (is_space(statement.message[after]) || statement.message[after] == ';'))
    ++after;
  const std::string_view rest = statement.message.substr(after);
  if ((rest.starts_with("/*") || rest.starts_with("--")) && sql::Splitter(rest, interrupt).next().empty())
    end = statement.message.size();
  return statement.message.substr(0, end);
}

}  // namespace

Unhooked find_unhooked(std::string_view message, Interrupt& interrupt) {
  const std::string_view text = sql::Splitter(message, interrupt).next();
  const sql::Token first = sql::Lexer(text, interrupt).next();
  const bool is_limitable = first.spells_any("select", "insert", "update", "delete", "merge", "with",
                                             "values", "table", "(", "call", "declare");
  return {text, is_limitable ? Role::kLimitableCommand : Role::kCommand};
}

void list_shape(Table& table, const Slot& slot, uint64_t fingerprint, std::string_view text,
                bool is_confirmed, Time now, Interrupt& interrupt) {
  const size_t room = table.room_for_text();
  table.enter(slot.key_of(fingerprint),
              text_to_show(text, slot.folds, is_confirmed, room, Encoding(slot.encoding_family), interrupt),
              is_confirmed, slot.encoding, now);
}

Session::Session(Shared& shared, size_t slot, const Client& client, const Settings& settings)
    : shared_(shared),
      slot_(shared.slots[slot]),
      settings_(settings),
      encoding_(client.family),
      recorder_(shared, slot_) {
  for (Call& call : calls_) {
    call.user.set(user_kind_, "", encoding_);
    call.application.set(application_kind_, "", encoding_);
    call.schema.set(schema_kind_, "", encoding_);
  }
  const std::lock_guard guard(slot_.lock);
  slot_.database = client.database;
  slot_.encoding = client.encoding;
  slot_.encoding_family = client.family.family();
  slot_.shown = {};
  slot_.sender = {};
  std::construct_at(&slot_.loops);
  slot_.lock_takers.clear();
  slot_.pid = client.pid;
}

void Session::start_call(Role role, const char* user, const char* application) {
  rename(call_->user, user_kind_, user, encoding_);
  rename(call_->application, application_kind_, application, encoding_);
  call_->head = {};
  call_->head.role = role;
  call_->tags.clear();
  text_ = {};
  example_.clear();
  has_begun_ = true;
}

inline void Session::show(Time arrival, bool is_admitted) {
  const std::lock_guard guard(slot_.lock);
  slot_.show(*call_, arrival, is_admitted);
  slot_.phase = Phase::kRunning;
  if (slot_.is_asked) {
    slot_.answer = call_->head.fingerprint;
    slot_.is_asked = false;
  }
}

[[gnu::always_inline]] inline void Session::identify(const Statement& statement, Interrupt& interrupt) {
  const bool is_earlier = !statement.earlier.empty();
  const bool is_query = statement.role == Role::kQuery || is_earlier;
  const auto own_text = [&] { return is_earlier ? query_at(statement.earlier, interrupt) : statement.text; };
  Tags& tags = call_->tags;
  const auto read_own_tags = [&] {
    const std::string_view text = statement.message.end() - statement.text.end() <= 1
                                      ? statement.message
                                      : with_comments(statement, interrupt);
    if (sql::may_have_comments(text)) tags.read(text, *settings_.tags, encoding_, interrupt, &recent_tags_);
  };
  uint64_t fingerprint = is_earlier ? 0 : statement.known_fingerprint;
  const bool repeats = statement.is_prepared || is_earlier;
  const uint64_t key = repeats ? IdentityMemo::key_of(is_earlier ? statement.earlier : statement.message,
                                                      settings_, interrupt) +
                                     2 * is_earlier
                               : 0;
  if (!repeats || !memo_.find(key, fingerprint, tags)) {
    const std::string_view text = own_text();
    if (fingerprint == 0) fingerprint = fingerprint_of(text, settings_.folds, is_query, interrupt);
    if (is_earlier) {
      tags.read(text, *settings_.tags, encoding_, interrupt, &recent_tags_);
    } else {
      read_own_tags();
    }
    if (repeats) memo_.add(key, fingerprint, tags);
  }
  if (is_earlier) read_own_tags();
  call_->head.fingerprint = fingerprint;
  show(statement.arrival, !is_judged_);
  const auto needed = is_query ? Table::Listing::kConfirmed : Table::Listing::kUnconfirmed;
  if (settings_.is_tracking && shared_.tables.shapes.listing_of(slot_.key_of(fingerprint)) < needed)
      [[unlikely]] {
    list_shape(shared_.tables.shapes, slot_, fingerprint, own_text(), is_query, statement.arrival, interrupt);
  }
  // A command's names are confirmed when it succeeds, and FETCH is counted under its own text too.
  if (!is_query || statement.role == Role::kFetch) text_ = statement.text;
}

const Limit* Session::begin(const Statement& statement, bool is_judged, Interrupt& interrupt) {
  settle_last();
  start_call(statement.role, statement.user, statement.application);
  Call::Head& head = call_->head;
  head.portal = statement.portal;
  slot_.folds = settings_.folds;
  // A call whose first rows were sent is not refused halfway.
  is_judged_ = is_judged && settings_.limits->count > 0 && can_be_limited(statement.role) &&
               (statement.portal == 0 || find_suspended(head) == suspended_.end());
  if (statement.text.empty()) {
    show(statement.arrival, !is_judged_);
  } else {
    identify(statement, interrupt);
  }
  return is_judged_ ? admit(shared_, slot_, *settings_.limits) : nullptr;
}

bool Session::has_parsed(std::string_view message) const {
  Interrupt never;
  return memo_.knows(IdentityMemo::key_of(message, settings_, never));
}

const Limit* Session::set_schema(const char* name) {
  if (!has_begun_ || call_->head.has_schema) return nullptr;
  rename(call_->schema, schema_kind_, name, encoding_);
  call_->head.has_schema = true;
  if (is_judged_) return admit(shared_, slot_, *settings_.limits, &call_->schema);
  // Also without a limit, so that a new one counts the calls that are running already.
  const std::lock_guard guard(slot_.lock);
  slot_.shown.sources.add(call_->schema.id());
  return nullptr;
}

void Session::use_tables(std::span<const TableUse> uses) {
  if (!has_begun_) return;
  const std::lock_guard guard(slot_.lock);
  for (const TableUse use : uses) slot_.lock_takers.add(use, call_->head.fingerprint, slot_.sender);
  has_lock_takers_ = true;
}

void Session::set_example(std::string_view source, std::span<const char* const> literals,
                          Interrupt& interrupt) {
  example_ = example_of(query_at(source, interrupt), literals, encoding_, interrupt);
}

void Session::post_letter(std::string_view message, Time arrival, const char* user,
                          const char* application) const {
  if (!has_begun_) shared_.mailbox->post({slot_.serial, arrival, user, application, message}, slot_.letter);
}

}  // namespace rk::stats
