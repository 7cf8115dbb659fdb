// Normalization with optional folds. docs/normalization.md has the rules.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string_view>

#include "core/base/interrupt.h"
#include "core/sql/normalize/normalizer.h"

namespace rk::sql {

inline constexpr int kRulesVersion = 1;

// A fold's bit in a set is 1 << its place here. The C header repeats them.
enum class Fold : uint8_t { kDigits, kSchemas, kAliases, kCasts, kOrder, kRepeats, kMembership };
inline constexpr std::array<std::string_view, 7> kFoldNames = {"digits", "schemas", "aliases",   "casts",
                                                               "order",  "repeats", "membership"};

class Folds {
 public:
  static constexpr uint32_t kAll = (1 << kFoldNames.size()) - 1;

  constexpr explicit Folds(uint32_t bits = 0) : bits_(bits) {}

  constexpr bool empty() const { return bits_ == 0; }
  constexpr bool has(Fold fold) const { return (bits_ >> static_cast<unsigned>(fold) & 1) != 0; }

 private:
  uint32_t bits_;
};

// Normalizing text() again with the same folds gives text(), whatever the input.
class Normalized {
 public:
  Normalized(std::string_view query, Folds folds, Interrupt& interrupt) : plain_(query, interrupt) {
    plain_.run();
    if (!folds.empty()) fold(folds, interrupt);
  }

  std::string_view text() const { return result_->text(); }
  uint64_t fingerprint() { return result_->fingerprint(); }

  // False if the folds did not come to rest, so that text() is without them.
  bool has_settled() const { return has_settled_; }

 private:
  void fold(Folds folds, Interrupt& interrupt);

  Normalizer plain_;
  Normalizer* result_ = &plain_;
  bool has_settled_ = true;
  std::optional<Normalizer> folded_;
};

}  // namespace rk::sql
