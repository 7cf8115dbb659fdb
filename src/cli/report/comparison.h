// What has changed since a baseline.
#pragma once

#include <array>
#include <string>
#include <vector>

#include "cli/report/baseline.h"
#include "cli/report/forerunners.h"
#include "cli/report/totals.h"

namespace rk::cli {

enum Change : uint8_t { kNew, kGone, kFailing, kSlower, kMoreFrequent, kBetter };
inline constexpr std::array kChanges = {kNew, kGone, kFailing, kSlower, kMoreFrequent, kBetter};
inline constexpr std::array<std::string_view, 6> kChangeNames = {"new",    "gone",          "failing",
                                                                 "slower", "more_frequent", "better"};

struct ChangedShape {
  uint64_t fingerprint;
  const Shape* now;             // Null if it is gone.
  const EarlierShape* before;   // Null if it is new.
  std::optional<double> ratio;  // Of the mean, of the frequency, or for kBetter of the total time.
  double added_ms;
  bool is_altered = false;  // `before` had other columns.
};

class Comparison {
 public:
  Comparison(const Baseline& baseline, const Totals& totals);

  const Baseline& baseline() const { return baseline_; }
  const EarlierShape* earlier(uint64_t fingerprint) const;
  // What is new or worse. Scripts may take any for a regression, so kBetter is not among them.
  std::vector<std::string> changes_of(const Shape& shape) const;

  // What matters most comes first.
  const std::vector<ChangedShape>& shapes(Change change) const { return shapes_[change]; }

  // This log's length over the baseline's. Nothing if either has no times or spans under a second.
  std::optional<double> span_ratio() const { return span_ratio_; }
  bool spans_differ() const { return span_ratio_ && (*span_ratio_ < 0.9 || *span_ratio_ > 1.1); }

 private:
  std::optional<ChangedShape> change_in(const Shape& shape, Change change) const;

  const Baseline& baseline_;
  std::optional<double> span_ratio_;
  Forerunners forerunners_;
  std::array<std::vector<ChangedShape>, kChanges.size()> shapes_;
};

}  // namespace rk::cli
