// Sets of folds, and their names.
#pragma once

#include <algorithm>
#include <cstdint>
#include <iterator>
#include <string_view>

#include "core/sql/folds/engine/table.h"

namespace rk::sql {

// 0 if no fold has this name.
constexpr uint32_t mask_of_fold(std::string_view name) {
  for (const Fold& fold : kFoldTable) {
    if (fold.name == name) return uint32_t{1} << fold.bit;
  }
  return 0;
}

// Looked up by the compiler, which refuses a name that is not in the table.
struct FoldName {
  consteval FoldName(const char* name) : mask(mask_of_fold(name)) {
    if (mask == 0) throw "no such fold";
  }
  uint32_t mask;
};

constexpr uint32_t mask_of(std::initializer_list<FoldName> names) {
  uint32_t mask = 0;
  for (const FoldName name : names) mask |= name.mask;
  return mask;
}

// That of `names`, which is accepted and chooses nothing: any fold marks names first.
inline constexpr uint32_t kNamesBit = 1 << 15;

inline constexpr std::string_view kPresetName = "orm";
inline constexpr uint32_t kOrm =
    kNamesBit | mask_of({"aliases", "casts", "order", "repeats", "membership", "arrays", "parentheses",
                         "paging", "batches", "wrappers", "templates", "conditions"});

// Of a fold or the preset, or 0.
constexpr uint32_t mask_named(std::string_view name) {
  if (name == kPresetName || name == "orm2") return kOrm;
  return name == "names" ? kNamesBit : mask_of_fold(name);
}

class Folds {
 public:
  static constexpr uint32_t kAll = (uint64_t{2} << std::size(kFoldTable)) - 1;

  constexpr explicit Folds(uint32_t mask = 0) : mask_(mask) {}

  constexpr uint32_t mask() const { return mask_; }
  constexpr bool empty() const { return mask_ == 0; }
  constexpr bool has(FoldName name) const { return (mask_ & name.mask) != 0; }
  constexpr bool has(const Fold& fold) const { return (mask_ >> fold.bit & 1) != 0; }

  constexpr bool has_any(Stage first, Stage last) const {
    uint32_t mask = 0;
    for (const Fold& fold : kFoldTable)
      mask |= uint32_t{fold.stage >= first && fold.stage <= last} << fold.bit;
    return (mask_ & mask) != 0;
  }

 private:
  uint32_t mask_;
};

static_assert(std::ranges::is_sorted(kFoldTable, {}, &Fold::stage));
static_assert(
    [] {
      uint32_t mask = kNamesBit;
      for (const Fold& fold : kFoldTable) mask |= mask_of_fold(fold.name);
      return mask == Folds::kAll;
    }(),
    "each fold needs a name and a bit of its own, with no bit left out");

}  // namespace rk::sql
