// Secrets that lack their single quotes. The server rejects these statements, and so they end up in its log:
//
//   ALTER ROLE bob PASSWORD correct horse                 alter role bob password $1
//   CREATE SUBSCRIPTION s CONNECTION "password=horse"     create subscription s connection $1
//   ALTER SERVER s OPTIONS (SET token horse)              alter server s options (set token $1)
//
// Nothing tells where such a secret ends, so the rest of the statement goes with it.
#include "core/sql/rules/steps.h"
#include "core/sql/rules/utility_statements.h"

namespace rk::sql {
namespace {

using enum Kind;
using Verdict = UtilityStatement::Verdict;

// In `in role password login`, the word `password` is a name.
bool introduces_name(const Token& token) {
  return is_any(token.kind, kComma, kDot, kOpen, kTo, kOf, kTable, kSet) ||
         token.spells_any("role", "user", "group", "admin", "database", "reset", "for", "server", "wrapper",
                          "exists", "references");
}

bool is_role_option(const Token& token) {
  const Token start{token.kind, token.text.substr(0, 2)};
  const Token flag{token.kind, token.text.substr(start.spells("no") ? 2 : 0)};
  return flag.spells_any("superuser", "createdb", "createrole", "inherit", "login", "replication",
                         "bypassrls") ||
         token.spells_any("connection", "valid", "in", "role", "admin", "user", "sysid", "encrypted",
                          "unencrypted", "password");
}

bool can_follow_name(const Token& token) {
  return is_role_option(token) || is_any(token.kind, kComma, kDot, kWith, kSet) ||
         token.spells_any("reset", "rename", "add", "drop", "server", "options");
}

// The `=` of other dialects, and the colon of psql's :'name'.
bool may_precede_string(const Token& token) { return is_any(token.kind, kEquals, kColon); }

}  // namespace

UtilityStatement::Phase UtilityStatement::phase_for_object(const Token& object) {
  for (const Object& known : kObjects) {
    if (object.spells(known.word)) return known.phase;
  }
  return Phase::kNone;
}

Verdict UtilityStatement::judge_definition(const Token& token) {
  if (phase_ == Phase::kObject) {
    object_ = phase_for_object(token);
    const bool has_name = object_ != Phase::kNone && !token.spells("foreign");
    return go(has_name ? Phase::kObjectName : object_, Verdict::kOrdinary);
  }
  if (phase_ == Phase::kObjectName) {
    if (object_ != Phase::kRole) return go(object_, Verdict::kOrdinary);
    // A role named `set` starts no setting.
    return go(token.spells("password") ? Phase::kAfterNameLikePassword : object_,
              token.kind == kSet ? Verdict::kOperandFollows : Verdict::kOrdinary);
  }
  // In `with admin password secret`, the name is missing.
  if (phase_ == Phase::kAfterNameLikePassword && !can_follow_name(token)) return judge_secret(token);
  if (phase_ == Phase::kSubscription)
    return go(token.spells("connection") ? Phase::kSecret : Phase::kNone, Verdict::kOrdinary);
  if (phase_ == Phase::kAfterOptionsWord && token.kind == kOpen)
    return go(Phase::kOptionName, Verdict::kOrdinary);
  if (token.spells("options")) return go(Phase::kAfterOptionsWord, Verdict::kOrdinary);
  // BY is that of IDENTIFIED WITH some_plugin BY.
  if (object_ == Phase::kRole && token.spells_any("password", "by"))
    return go(Phase::kSecret, Verdict::kOrdinary);
  return go(introduces_name(token) ? Phase::kObjectName : object_, Verdict::kOrdinary);
}

Verdict UtilityStatement::judge_secret(const Token& token) {
  if (phase_ == Phase::kAfterSecret) {
    if (token.kind == kUescape) return Verdict::kOrdinary;
    if (token.spells("publication")) return go(Phase::kNone, Verdict::kOrdinary);
    // Anything else is the rest of a secret with a quote in it.
    if (!is_role_option(token)) return go(Phase::kRestOfStatement, Verdict::kDropped);
    phase_ = object_ = Phase::kRole;
    return judge_definition(token);
  }
  // In `select identified by from t`, BY is an alias.
  if (phase_ == Phase::kAfterIdentifiedBy && ends_label(token.kind))
    return go(Phase::kNone, Verdict::kOrdinary);
  if (may_precede_string(token)) return Verdict::kOrdinary;
  if (is_literal(token.kind) || token.kind == kNull) return go(Phase::kAfterSecret, Verdict::kOrdinary);
  has_bare_secret_ = true;
  return go(Phase::kRestOfStatement, Verdict::kValue);
}

Verdict UtilityStatement::judge_option(const Token& token) {
  if (phase_ == Phase::kRestOfOptions)
    return token.kind == kClose ? go(Phase::kRestOfStatement, Verdict::kOrdinary) : Verdict::kDropped;
  if (token.kind == kClose) return go(object_, Verdict::kOrdinary);
  if (token.kind == kComma) return go(Phase::kOptionName, Verdict::kOrdinary);
  if (phase_ == Phase::kOptionName)
    return go(token.spells_any("add", "set", "drop") ? phase_ : Phase::kOptionValue, Verdict::kOrdinary);
  if (phase_ == Phase::kAfterOptionValue)
    return token.kind == kUescape ? Verdict::kOrdinary : go(Phase::kRestOfOptions, Verdict::kDropped);
  // Dropping a parenthesis would change how the name before it is spelled, as in `"position" (`.
  if (may_precede_string(token) || token.kind == kOpen) return Verdict::kOrdinary;
  if (is_literal(token.kind)) return go(Phase::kAfterOptionValue, Verdict::kOrdinary);
  has_bare_secret_ = true;
  return go(Phase::kRestOfOptions, Verdict::kValue);
}

}  // namespace rk::sql
