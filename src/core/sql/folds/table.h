// Every fold, in the order in which they run. docs/adding-a-fold.md shows how to add one.
#pragma once

#include <cstdint>
#include <string_view>

#include "core/sql/folds/clues.h"

namespace rk::sql {

class Workspace;
struct Message;

// What a pass did. In rising order, so that the greater of two stands for both.
enum class Change : uint8_t {
  kNone,
  kRespelled,  // Only names changed. As kFinal, but it holds for malformed text too.
  kFinal,      // Another turn would find nothing more. Saying so saves that turn.
  kMayLeadOn,  // Another fold may apply now: without its cast, `a = $1::int or a = $2` holds a repeat.
};

// What a pass works on. The rows of the table keep to this order.
enum class Stage : uint8_t {
  kMessage,       // The whole text. All later stages get one statement at a time.
  kTokensAsRead,  // Before brackets are matched.
  kGroups,        // Tokens with matched brackets.
  kOutline,       // Shares one outline with its neighbour, whose removed tokens are still in place.
  kNames,         // Respells names. Needs no matched brackets, and removes nothing.
  kChain,         // Moves tokens in the chain, which no later pass would see.
};

// True if it wrote a new text.
using MessagePass = bool(Message& message);
using StatementPass = Change(Workspace& work);

struct Fold {
  std::string_view name;
  unsigned bit;  // Frozen. The C header repeats it.
  Stage stage;
  StatementPass* pass;          // Runs once for neighbouring rows that share it.
  Clues clues = clue::kAlways;  // The pass is skipped for a statement that has none of these.
  MessagePass* message_pass = nullptr;
};

MessagePass fold_templates, fold_batches;
StatementPass fold_casts_and_membership, fold_wrappers, fold_columns, fold_parentheses, fold_arrays,
    fold_paging, fold_schemas, fold_aliases, fold_digits_and_generated, fold_order_and_repeats;

inline constexpr Fold kFoldTable[] = {
    {"templates", 12, Stage::kMessage, nullptr, clue::kAlways, fold_templates},
    {"batches", 10, Stage::kMessage, nullptr, clue::kAlways, fold_batches},
    {"casts", 3, Stage::kTokensAsRead, fold_casts_and_membership, clue::kCastOrList},
    {"membership", 6, Stage::kTokensAsRead, fold_casts_and_membership, clue::kCastOrList},
    {"wrappers", 11, Stage::kGroups, fold_wrappers},
    {"columns", 14, Stage::kGroups, fold_columns, clue::kWrite},
    {"parentheses", 8, Stage::kGroups, fold_parentheses, clue::kSparePair},
    {"arrays", 7, Stage::kGroups, fold_arrays, clue::kArray},
    {"paging", 9, Stage::kGroups, fold_paging, clue::kOffset},
    {"schemas", 1, Stage::kOutline, fold_schemas, clue::kDot},
    {"aliases", 2, Stage::kOutline, fold_aliases, clue::kAlias},
    {"digits", 0, Stage::kNames, fold_digits_and_generated},
    {"generated", 13, Stage::kNames, fold_digits_and_generated},
    {"order", 4, Stage::kChain, fold_order_and_repeats, clue::kSiblings},
    {"repeats", 5, Stage::kChain, fold_order_and_repeats, clue::kSiblings},
};

}  // namespace rk::sql
