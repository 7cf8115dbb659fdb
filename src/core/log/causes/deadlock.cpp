#include "core/log/causes/deadlock.h"

#include "core/log/lines/text.h"
#include "core/log/messages/wordings.h"

namespace rk::log {
namespace {

constexpr size_t kMaxSides = 64;

// At track_activity_query_size, which is 1024 or a round number above it, and between characters.
bool may_be_cut(std::string_view query) {
  constexpr size_t kMaxCharacterBytes = 4;
  const size_t end = query.size() + kMaxCharacterBytes;
  return end >= 1024 && (end % 1024 < kMaxCharacterBytes || end % 1000 < kMaxCharacterBytes);
}

}  // namespace

std::vector<DeadlockSide> sides_of_deadlock(std::string_view detail, Interrupt& interrupt) {
  std::vector<DeadlockSide> sides;
  size_t queries = 0;
  while (!detail.empty()) {
    const std::string_view line = take(detail, detail.find('\n'));
    skip(detail, "\n");
    interrupt.advance(line.size() + 1);
    const std::optional<Cause> cause = parse_cause(line, Cause::kDeadlockEdge, Cause::kDeadlockQuery);
    if (cause && cause->kind == Cause::kDeadlockEdge && queries == 0 && sides.size() < kMaxSides) {
      sides.push_back({cause->pid, cause->number});
    } else if (cause && cause->kind == Cause::kDeadlockQuery && queries < sides.size() &&
               cause->pid == sides[queries].pid) {
      sides[queries++].query = cause->text;
    } else if (queries > 0) {
      std::string_view& query = sides[queries - 1].query;
      query = {query.data(), static_cast<size_t>(line.end() - query.begin())};
    }
  }
  for (DeadlockSide& side : sides) {
    // The server writes `<command string not enabled>` and the like.
    if (may_be_cut(side.query) || side.query.starts_with('<')) side.query = {};
  }
  return sides;
}

}  // namespace rk::log
