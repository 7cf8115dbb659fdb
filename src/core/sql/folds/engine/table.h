// What a row of folds/table.inc means.
#pragma once

#include <cstdint>
#include <string_view>
#include <type_traits>

namespace rk::sql {

class Workspace;
struct Message;

// What a pass works on. The rows of the table keep to this order.
enum class Stage : uint8_t {
  kMessage,       // The whole text. All later stages get one statement at a time.
  kTokensAsRead,  // Before brackets are matched.
  kGroups,        // Tokens with matched brackets.
  kOutline,       // Shares one outline with its neighbour, whose removed tokens are still in place.
  kNames,         // Respells names. Needs no matched brackets, and removes nothing.
  kChain,         // Moves tokens in the chain, which no later pass would see.
};

// Each says whether it changed the text.
using MessagePass = bool(Message& message);
using StatementPass = bool(Workspace& work);

struct Fold {
  constexpr Fold(std::string_view name, unsigned bit, Stage stage, MessagePass* pass)
      : name(name), bit(bit), stage(stage), message_pass(pass) {}
  constexpr Fold(std::string_view name, unsigned bit, Stage stage, StatementPass* pass)
      : name(name), bit(bit), stage(stage), pass(pass) {}

  std::string_view name;
  unsigned bit;
  Stage stage;
  MessagePass* message_pass = nullptr;
  StatementPass* pass = nullptr;
};

#define RK_FOLD(name, bit, stage, pass) \
  std::conditional_t<Stage::stage == Stage::kMessage, MessagePass, StatementPass> pass;
#include "core/sql/folds/table.inc"
#undef RK_FOLD

inline constexpr Fold kFoldTable[] = {
#define RK_FOLD(name, bit, stage, pass) {name, bit, Stage::stage, pass},
#include "core/sql/folds/table.inc"
#undef RK_FOLD
};

}  // namespace rk::sql
