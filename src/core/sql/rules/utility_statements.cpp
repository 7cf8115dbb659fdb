#include "core/sql/rules/utility_statements.h"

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
    if (token.spells("role") || (!is_embedded_ && token.spells_any("schema", "names"))) {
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
  if (phase_ == Phase::kRestOfSetting) return Verdict::kDropped;
  if (phase_ == Phase::kAfterSettingItem) {
    return token.kind == Kind::kComma ? go(Phase::kNextSettingItem, Verdict::kDropped)
                                      : go(Phase::kNone, Verdict::kOrdinary);
  }
  if (token.kind == Kind::kSign) return Verdict::kDropped;
  if (phase_ == Phase::kNextSettingItem) return go(Phase::kAfterSettingItem, Verdict::kDropped);
  if (token.kind == Kind::kDefault) return go(Phase::kNone, Verdict::kOrdinary);
  return go(is_embedded_ ? Phase::kAfterSettingItem : Phase::kRestOfSetting, Verdict::kValue);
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
    case Phase::kSettingValue:
    case Phase::kAfterSettingItem:
    case Phase::kNextSettingItem:
    case Phase::kRestOfSetting:
      return judge_setting_value(token);
    default:
      return judge_setting_name(token);
  }
}

}  // namespace rk::sql
