#include "core/sql/rules/utility_statements.h"

#include <algorithm>

namespace rk::sql {

using Verdict = UtilityStatement::Verdict;

Verdict UtilityStatement::begin_statement(Command command, Kind first) {
  switch (command) {
    case Command::kTakesName:
      return go(Phase::kName, Verdict::kOperandFollows);
    case Command::kTakesNameOrKeyword:
      return go(Phase::kNameOrKeyword, Verdict::kOperandFollows);
    case Command::kFetch:
      return go(Phase::kFetch, Verdict::kOperandFollows);
    case Command::kRollback:
      return go(Phase::kRollback, Verdict::kOrdinary);
    case Command::kStartReplication:
      return go(Phase::kReplication, Verdict::kOrdinary);
    case Command::kDefinition:
      return go(Phase::kObject, Verdict::kOrdinary);
    default:
      is_embedded_ = false;
      return go(first == Kind::kSet ? Phase::kSettingStart : Phase::kNone, Verdict::kOrdinary);
  }
}

void UtilityStatement::begin_embedded_setting() {
  is_embedded_ = true;
  phase_ = Phase::kSettingStart;
}

Verdict UtilityStatement::judge_name(const Token& token) {
  if (phase_ == Phase::kNameOrKeyword && token.spells_any("savepoint", "prepare", "transaction")) {
    return go(Phase::kName, Verdict::kOperandFollows);
  }
  if (token.kind == Kind::kSign) return Verdict::kOrdinary;
  return go(Phase::kNone, can_be_name(token.kind) ? Verdict::kValue : Verdict::kOrdinary);
}

Verdict UtilityStatement::judge_fetch(const Token& token) {
  if (is_any(token.kind, Kind::kFrom, Kind::kIn)) return go(Phase::kName, Verdict::kOperandFollows);
  if (token.spells_any("next", "prior", "first", "last", "absolute", "relative", "forward", "backward",
                       "all")) {
    return Verdict::kOperandFollows;
  }
  if (can_be_name(token.kind) || is_literal(token.kind) || is_any(token.kind, Kind::kBoolean, Kind::kNull))
    return Verdict::kValue;
  return token.kind == Kind::kSign ? Verdict::kOrdinary : go(Phase::kNone, Verdict::kOrdinary);
}

Verdict UtilityStatement::judge_setting_name(const Token& token) {
  const bool is_name = can_be_name(token.kind);
  if (phase_ == Phase::kSettingAfterDot)
    return go(is_name ? Phase::kSettingAfterName : Phase::kNone, Verdict::kOrdinary);
  if (phase_ == Phase::kSettingStart || phase_ == Phase::kSettingAfterScope) {
    if (token.spells_any("session", "local")) return go(Phase::kSettingAfterScope, Verdict::kOrdinary);
    if (token.spells("authorization")) return go(Phase::kSettingValue, Verdict::kOperandFollows);
    if (token.kind == Kind::kTime) return go(Phase::kSettingAfterTime, Verdict::kOrdinary);
    if (token.spells_any("role", "password") || (!is_embedded_ && token.spells_any("schema", "names"))) {
      return go(Phase::kSettingAfterRole, Verdict::kOperandFollows);
    }
    if (is_name) return go(Phase::kSettingAfterName, Verdict::kOrdinary);
    if (phase_ == Phase::kSettingStart) return go(Phase::kNone, Verdict::kOrdinary);
  }
  if (token.kind == Kind::kDot) return go(Phase::kSettingAfterDot, Verdict::kOrdinary);
  if (is_any(token.kind, Kind::kTo, Kind::kEquals)) return go(Phase::kSettingValue, Verdict::kEquals);
  if (phase_ == Phase::kSettingAfterTime && token.kind == Kind::kZone) {
    return go(Phase::kSettingValue, Verdict::kOperandFollows);
  }
  if (phase_ != Phase::kSettingAfterRole || token.kind == Kind::kFrom)
    return go(Phase::kNone, Verdict::kOrdinary);
  phase_ = Phase::kSettingValue;
  return judge_setting_value(token);
}

Verdict UtilityStatement::judge_setting_value(const Token& token) {
  if (phase_ == Phase::kRestOfStatement) return Verdict::kDropped;
  if (phase_ == Phase::kAfterSettingItem) {
    if (token.kind == Kind::kUescape) return Verdict::kOrdinary;
    // As in `set primary_conninfo = password=secret`, which lacks its quotes.
    if (is_operator(token.kind)) return go(Phase::kRestOfStatement, Verdict::kDropped);
    return token.kind == Kind::kComma ? go(Phase::kNextSettingItem, Verdict::kDropped)
                                      : go(Phase::kNone, Verdict::kOrdinary);
  }
  if (token.kind == Kind::kSign) return Verdict::kDropped;
  if (phase_ == Phase::kNextSettingItem) return go(Phase::kAfterSettingItem, Verdict::kDropped);
  if (token.kind == Kind::kDefault) return go(Phase::kNone, Verdict::kOrdinary);
  return go(is_embedded_ ? Phase::kAfterSettingItem : Phase::kRestOfStatement, Verdict::kValue);
}

// Each half of `16/B374D848` is one value, though the lexer may split it into a number and a word.
Verdict UtilityStatement::judge_position(const Token& token) {
  if (phase_ == Phase::kSlotName || token.text == "/" || token.spells_any("physical", "logical"))
    return go(Phase::kReplication, Verdict::kOrdinary);
  if (token.spells("slot")) return go(Phase::kSlotName, Verdict::kOrdinary);
  constexpr size_t kMaxDigits = 16;
  const bool is_hexadecimal =
      token.text.size() <= kMaxDigits && std::ranges::all_of(token.text, is_hex_digit);
  if (!is_hexadecimal && !is_literal(token.kind) &&
      !is_any(token.kind, Kind::kBoolean, Kind::kNull, Kind::kSign))
    return go(Phase::kNone, Verdict::kOrdinary);
  return go(Phase::kRestOfPosition, phase_ == Phase::kRestOfPosition ? Verdict::kDropped : Verdict::kValue);
}

Verdict UtilityStatement::judge(const Token& token) {
  switch (phase_) {
    case Phase::kNone:
      return Verdict::kOrdinary;
    case Phase::kRollback:
      if (token.spells_any("work", "transaction")) return Verdict::kOrdinary;
      return go(token.kind == Kind::kTo ? Phase::kNameOrKeyword : Phase::kNone, Verdict::kOrdinary);
    case Phase::kName:
    case Phase::kNameOrKeyword:
      return judge_name(token);
    case Phase::kFetch:
      return judge_fetch(token);
    case Phase::kReplication:
    case Phase::kSlotName:
    case Phase::kRestOfPosition:
      return judge_position(token);
    case Phase::kObject:
    case Phase::kRole:
    case Phase::kForeignObject:
    case Phase::kSubscription:
    case Phase::kObjectName:
    case Phase::kAfterNameLikePassword:
    case Phase::kAfterOptionsWord:
      return judge_definition(token);
    case Phase::kAfterIdentifiedBy:
    case Phase::kSecret:
    case Phase::kAfterSecret:
      return judge_secret(token);
    case Phase::kOptionName:
    case Phase::kOptionValue:
    case Phase::kAfterOptionValue:
    case Phase::kRestOfOptions:
      return judge_option(token);
    case Phase::kSettingValue:
    case Phase::kAfterSettingItem:
    case Phase::kNextSettingItem:
    case Phase::kRestOfStatement:
      return judge_setting_value(token);
    default:
      return judge_setting_name(token);
  }
}

}  // namespace rk::sql
