#include "core/sql/folds/folder.h"

#include <algorithm>
#include <utility>

#include "core/sql/syntax/statement_reader.h"

namespace rk::sql {
namespace {

constexpr size_t kRowCount = std::size(kFoldTable);

constexpr bool ends_stage(size_t row) {
  return row + 1 == kRowCount || kFoldTable[row + 1].stage != kFoldTable[row].stage;
}

}  // namespace

template <size_t kRow>
void Folder::run_row() {
  constexpr Fold kFold = kFoldTable[kRow];
  if constexpr (kFold.stage != Stage::kMessage) {
    if (work_.folds.has(kFold) && (clues_ & kFold.clues) != 0 &&
        std::exchange(last_pass_, kFold.pass) != kFold.pass) {
      constexpr bool kNeedsGroups = !is_any(kFold.stage, Stage::kTokensAsRead, Stage::kNames);
      if (kNeedsGroups) work_.statement.match_groups();
      change_ = std::max(change_, kFold.pass(work_));
      if constexpr (kFold.stage == Stage::kGroups) tidy_up();
    }
  }
  if constexpr (kFold.stage == Stage::kOutline && ends_stage(kRow)) tidy_up();
}

inline void Folder::tidy_up() {
  work_.outline_.reset();
  work_.statement.compact();
}

void Folder::normalize(Normalizer& normalizer) {
  const bool wants_tokens = work_.is_quick && work_.folds.has_any(Stage::kTokensAsRead, Stage::kChain);
  if (!wants_tokens) normalizer.run();
  has_tokens_ = wants_tokens && normalizer.run_and_record(work_.statement);
}

void Folder::fold_statement(bool is_last) {
  work_.chain.reset();
  last_pass_ = nullptr;
  work_.has_outline_ = work_.is_outline_put_off_ = false;
  work_.respelled.clear();
  clues_ = work_.is_quick ? find_clues(work_.statement) : clue::kAll;
  [&]<size_t... kRows>(std::index_sequence<kRows...>) { (run_row<kRows>(), ...); }
  (std::make_index_sequence<kRowCount>());
  if (change_ == Change::kNone && is_last) return;
  if (change_ == Change::kFinal && work_.is_outline_put_off_ && !work_.has_outline_)
    work_.is_in_doubt_ |= Outline(work_.statement).looks_malformed;
  if (change_ == Change::kRespelled && work_.is_quick && is_last &&
      writer_.write_respelled(work_.respelled.span()))
    return;
  writer_.write_statement();
}

[[gnu::noinline]] void Folder::read_and_fold(std::string_view normalized) {
  StatementReader reader(normalized, work_.statement.interrupt());
  while (reader.read(work_.statement)) fold_statement(reader.is_done());
}

Change Folder::fold(std::string_view normalized) {
  writer_.start_text();
  change_ = Change::kNone;
  work_.is_in_doubt_ = work_.is_suspect_ = false;
  work_.heeds_suspicion_ = !work_.folds.is_within(kFoldsOfFirstRelease);
  if (std::exchange(has_tokens_, false) && work_.statement.source().data() == normalized.data()) {
    fold_statement(true);
  } else {
    read_and_fold(normalized);
  }
  // What the passes take for final holds for well-formed text alone.
  const bool is_in_doubt =
      work_.is_in_doubt_ || writer_.looks_malformed() || (work_.is_suspect_ && work_.heeds_suspicion_);
  return change_ == Change::kFinal && is_in_doubt ? Change::kMayLeadOn : change_;
}

}  // namespace rk::sql
