#include "cli/live/counters.h"

#include <algorithm>

namespace rk::cli {
namespace {

// A call's time is taken a moment before it is counted.
constexpr double kClockSlackSeconds = 5;

template <class Number>
void subtract(Number& value, Number earlier) {
  value -= std::min(value, earlier);
}

void subtract(Counts& counts, const Counts& earlier) {
  // A source that has lost its place and found a new one counts from then.
  if (counts.calls < earlier.calls) return;
  counts.calls -= earlier.calls;
  subtract(counts.errors, earlier.errors);
  subtract(counts.ms, earlier.ms);
}

template <class Key, class Value>
void subtract(std::map<Key, Value>& values, const std::map<Key, Value>& earlier) {
  for (const auto& [key, value] : earlier) {
    if (const auto found = values.find(key); found != values.end()) subtract(found->second, value);
  }
}

void subtract(ShapeCounters& shape, const ShapeCounters& earlier) {
  subtract(shape.counts.calls, earlier.counts.calls);
  subtract(shape.counts.errors, earlier.counts.errors);
  subtract(shape.counts.ms, earlier.counts.ms);
  subtract(shape.timed_ms, earlier.timed_ms);
  if (shape.max_ms <= earlier.max_ms) shape.max_ms.reset();
  subtract(shape.latencies, earlier.latencies);
  subtract(shape.errors, earlier.errors);
  subtract(shape.sources, earlier.sources);
}

bool lives_on(const ShapeKey& key, const ShapeCounters& shape, const Counters& after) {
  const auto found = after.shapes.find(key);
  return found != after.shapes.end() && found->second.first_seen == shape.first_seen;
}

// A shape that makes room for another is added to its database's unlisted row, so calls never vanish
// otherwise. The totals survive a restart if the server keeps a history.
bool was_reset(const Counters& before, const Counters& after) {
  int64_t missing_calls = 0;
  for (const auto& [key, shape] : before.shapes) {
    if (key.second && lives_on(key, shape, after)) return false;
    missing_calls += shape.counts.calls;
  }
  for (const auto& [key, shape] : after.shapes) missing_calls -= key.second ? 0 : shape.counts.calls;
  return missing_calls > 0 || before.started_at != after.started_at;
}

}  // namespace

Difference difference_between(const Counters& before, const Counters& after) {
  Difference difference{was_reset(before, after), after.shapes};
  if (difference.was_reset) {
    // After a failover, the same connection string leads to a server with a history of its own.
    std::erase_if(difference.shapes, [&](const auto& item) {
      return item.second.first_seen < before.taken_at - kClockSlackSeconds;
    });
    return difference;
  }
  for (const auto& [key, earlier] : before.shapes) {
    const auto heir =
        difference.shapes.find(lives_on(key, earlier, after) ? key : ShapeKey{key.first, std::nullopt});
    if (heir == difference.shapes.end()) continue;
    // A crash takes the totals back to the end of the last period.
    if (heir->first == key && heir->second.counts.calls < earlier.counts.calls) {
      difference.shapes.erase(heir);
    } else {
      subtract(heir->second, earlier);
    }
  }
  return difference;
}

}  // namespace rk::cli
