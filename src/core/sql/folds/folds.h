// Normalization with optional folds. docs/folds.md has the rules.
#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

#include "core/base/interrupt.h"
#include "core/sql/folds/fold_set.h"
#include "core/sql/normalize/normalizer.h"

namespace rk::sql {

inline constexpr int kRulesVersion = 1;

// Normalizing text() again with the same folds gives text(). Workspace::suspect tells of the one exception.
class Normalized {
 public:
  // The plain way runs every pass, until a turn changes nothing. The tests hold the quick way to it.
  enum class Way : uint8_t { kQuick, kPlain };

  Normalized(std::string_view query, Folds folds, Interrupt& interrupt, Way way = Way::kQuick)
      : plain_(query, interrupt) {
    folds.empty() ? plain_.run() : fold(query, folds, interrupt, way);
  }

  std::string_view text() const { return result_->text(); }
  uint64_t fingerprint() { return result_->fingerprint(); }

  // False if the folds did not come to rest, so that text() is without them.
  bool has_settled() const { return has_settled_; }

 private:
  void fold(std::string_view query, Folds folds, Interrupt& interrupt, Way way);

  Normalizer plain_;
  Output* result_ = &plain_.output();
  bool has_settled_ = true;
  std::optional<Output> folded_;
};

}  // namespace rk::sql
