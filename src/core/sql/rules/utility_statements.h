#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <string_view>

#include "core/sql/lex/token.h"
#include "core/sql/rules/commands.h"

namespace rk::sql {

// A hash of the first four bytes of a word.
constexpr uint8_t slot_of_start(const char* word) {
  std::array<char, 4> start{};
  std::copy_n(word, start.size(), start.begin());
  return std::bit_cast<uint32_t>(start) * 0xC2B2AE35 >> 24;
}

// Finds the values that only a statement's grammar shows: settings, the names of savepoints, cursors and
// prepared statements, positions in the log, and secrets that lack their quotes. Tested by
// test/data/normalization.cases and corrections.cases.
//
//   SET         search_path   TO        a        ,          b          gives `set search_path = $1`
//   kOrdinary   kOrdinary     kEquals   kValue   kDropped   kDropped
class UtilityStatement {
 public:
  enum class Verdict : uint8_t {
    kOrdinary,
    kOperandFollows,  // Written as it is, whatever kind of word.
    kValue,
    kEquals,
    kDropped,
  };

  // While true, each token must go to judge().
  bool is_active() const { return phase_ != Phase::kNone; }

  // Whether a placeholder could come next.
  bool expects_value() const { return phase_ >= Phase::kName; }

  Verdict begin_statement(Command command, Kind first);
  void expect_name() { phase_ = Phase::kName; }
  void begin_embedded_setting();
  void follow_identified_by() { phase_ = Phase::kAfterIdentifiedBy; }
  void end() { phase_ = Phase::kNone; }

  Verdict judge(const Token& token);

  bool has_bare_secret() const { return has_bare_secret_; }

  // A filter without branches, for the word after CREATE or ALTER. It is in lower case, and four bytes can be
  // read from its start.
  static bool may_have_secret(const char* object) {
    static constexpr auto kStarts = [] {
      std::array<bool, 256> starts{};
      for (const Object& known : kObjects) starts[slot_of_start(known.word.data())] = true;
      return starts;
    }();
    return kStarts[slot_of_start(object)];
  }

 private:
  enum class Phase : uint8_t {
    kNone,
    kRollback,
    kSettingStart,
    kSettingAfterScope,
    kSettingAfterTime,
    kSettingAfterRole,
    kSettingAfterName,
    kSettingAfterDot,
    kAfterSettingItem,
    kReplication,
    kSlotName,
    kRestOfPosition,
    kObject,
    kRole,
    kForeignObject,
    kSubscription,
    kObjectName,
    kAfterNameLikePassword,
    kAfterSecret,
    kAfterOptionsWord,
    kOptionName,
    kAfterOptionValue,
    kRestOfOptions,
    // From here on a value may come next.
    kName,
    kNameOrKeyword,  // SAVEPOINT, PREPARE and TRANSACTION may come first.
    kFetch,
    kSettingValue,
    kNextSettingItem,
    kAfterIdentifiedBy,
    kSecret,
    kOptionValue,
    kRestOfStatement,
  };

  // What can hold a secret.
  struct Object {
    std::string_view word;
    Phase phase;
  };
  static constexpr Object kObjects[] = {{"role", Phase::kRole},
                                        {"user", Phase::kRole},
                                        {"group", Phase::kRole},
                                        {"login", Phase::kRole},
                                        {"server", Phase::kForeignObject},
                                        {"foreign", Phase::kForeignObject},
                                        {"subscription", Phase::kSubscription}};

  Verdict go(Phase phase, Verdict verdict) {
    phase_ = phase;
    return verdict;
  }

  Verdict judge_name(const Token& token);
  Verdict judge_fetch(const Token& token);
  Verdict judge_setting_name(const Token& token);
  Verdict judge_setting_value(const Token& token);
  Verdict judge_position(const Token& token);

  // utility_secrets.cpp
  static Phase phase_for_object(const Token& object);
  Verdict judge_definition(const Token& token);
  Verdict judge_secret(const Token& token);
  Verdict judge_option(const Token& token);

  Phase phase_ = Phase::kNone;
  Phase object_ = Phase::kNone;  // What a name, a secret or a list of options returns to.
  bool has_bare_secret_ = false;
  bool is_embedded_ = false;  // In ALTER ROLE or CREATE FUNCTION, where more may follow the value.
};

}  // namespace rk::sql
