#include "core/matcher/plain_run.h"

#include <gtest/gtest.h>

#include <random>
#include <string>

#include "support/guarded_text.h"
#include "support/vector_targets.h"

namespace rk::matcher {
namespace {

TEST(PlainRun, EndsAtTheFirstStopWithEveryKindOfVector) {
  constexpr Stops kStops = {.single = '`', .doubled = ' ', .alike_above = '\t' - 1, .alike_below = '\r' + 1};
  testing::GuardedText guarded(300);
  testing::for_each_vector_target([&](const char* target) {
    std::mt19937 random(1);
    for (int trial = 0; trial < 3000; ++trial) {
      std::string text(1 + random() % 200, ' ');
      for (char& c : text) c = random() % 100 == 0 ? char(random()) : "aZ@[ Az{\t\r23456789"[random() % 18];
      std::string expected;
      for (size_t at = 1; at < text.size() && !kStops.holds(text[at], text[at - 1]); ++at)
        expected += is_space(text[at]) ? ' ' : to_lower(text[at]);
      std::string lowered(text.size() - 1, '?');
      lowered.resize(
          lower_plain_run(guarded.at_end(text).data() + 1, lowered.size(), kStops, lowered.data()));
      ASSERT_EQ(lowered, expected) << target;
    }
  });
}

}  // namespace
}  // namespace rk::matcher
