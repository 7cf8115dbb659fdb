// Normalization with optional folds. docs/reference/shapes.md has the rules.
#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

#include "core/base/interrupt.h"
#include "core/sql/folds/engine/fold_set.h"
#include "core/sql/normalize/normalizer.h"

namespace rk::sql {

inline constexpr int kRulesVersion = 2;

class Memo;

// Normalizing text() again with the same folds gives text().
class Normalized {
 public:
  enum class Outcome : uint8_t {
    kAtRest,
    kUnsettled,   // The folds did not come to rest, so text() is without them.
    kRemembered,  // At rest, in an earlier call.
  };

  // A memo only saves time.
  Normalized(std::string_view query, Folds folds, Interrupt& interrupt, Memo* memo = nullptr)
      : plain_(query, interrupt) {
    plain_.run();
    if (!folds.empty()) fold(folds, interrupt, memo);
  }

  std::string_view text() const { return result_->text(); }
  uint64_t fingerprint() { return fingerprint_ ? *fingerprint_ : result_->fingerprint(); }
  Outcome outcome() const { return outcome_; }

 private:
  void fold(Folds folds, Interrupt& interrupt, Memo* memo);

  Normalizer plain_;
  Output* result_ = &plain_.output();
  Outcome outcome_ = Outcome::kAtRest;
  std::optional<uint64_t> fingerprint_;
  std::optional<Output> folded_;
};

}  // namespace rk::sql
