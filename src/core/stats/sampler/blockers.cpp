#include "core/stats/sampler/blockers.h"

#include <algorithm>
#include <unordered_set>

namespace rk::stats {
namespace {

// ROW SHARE, which SELECT FOR UPDATE takes, and all that are stronger.
constexpr uint16_t kWritingModes = 0x1FC;

struct Edge {
  const Lock* wait;
  int32_t next;
  const Edge* last = nullptr;  // The one that leads to the root, once that is known.
};

using Edges = std::unordered_map<int32_t, Edge>;

// `same` are all of that lock, the holders first and the waiters by their age. One that holds it and is not
// waiting itself is best; one that only waits before us in the queue is the last choice.
const Lock* next_in_line(const Lock& wait, std::span<const Lock* const> same,
                         const std::unordered_set<int32_t>& waiters) {
  const Lock* best = nullptr;
  for (const Lock* other : same) {
    if (other == &wait && other->held == 0) break;
    if (other->pid == wait.pid) continue;
    const bool holds = (other->held & wait.conflicts) != 0;
    if (holds && !waiters.contains(other->pid)) return other;
    if (best == nullptr && (holds || (other->awaited != 0 && (wait.conflicts >> other->awaited & 1) != 0)))
      best = other;
    if (best != nullptr && other->held == 0) break;
  }
  return best;
}

Edges edges_of(std::span<const Lock> locks) {
  const auto key_of = [](const Lock& lock) { return mix(mix(lock.tag[0], 0), lock.tag[1]); };
  std::unordered_set<int32_t> waiters;
  std::unordered_map<uint64_t, std::vector<const Lock*>> awaited;
  for (const Lock& lock : locks) {
    if (lock.awaited == 0) continue;
    waiters.insert(lock.pid);
    awaited[key_of(lock)];
  }
  for (const Lock& lock : locks) {
    if (const auto found = awaited.find(key_of(lock)); found != awaited.end()) found->second.push_back(&lock);
  }
  Edges edges;
  for (auto& [key, same] : awaited) {
    // A wait that has only just begun has no start yet.
    const auto order = [](const Lock* lock) {
      return std::tuple(lock->held == 0, lock->wait_start == 0, lock->wait_start, lock->pid);
    };
    std::ranges::sort(same, {}, order);
    for (const Lock* wait : same) {
      const Lock* next = wait->awaited != 0 ? next_in_line(*wait, same, waiters) : nullptr;
      if (next != nullptr) edges.try_emplace(wait->pid, Edge{wait, next->pid});
    }
  }
  return edges;
}

const Edge* last_edge(Edge& first, Edges& edges) {
  std::vector<Edge*> path = {&first};
  std::unordered_set<int32_t> passed = {first.wait->pid};
  const Edge* last = &first;
  for (auto next = edges.find(first.next); next != edges.end(); next = edges.find(last->next)) {
    passed.insert(next->first);
    if (passed.contains(next->second.next)) return last;  // Each in a circle has a root of its own.
    last = next->second.last != nullptr ? next->second.last : &next->second;
    if (next->second.last != nullptr) break;
    path.push_back(&next->second);
  }
  for (Edge* edge : path) edge->last = last;
  return last;
}

// Whoever waits for a transaction mostly holds the lock of the row that it wants. If not, as at a unique
// index, it may be any table that it writes to.
Blocker blocker_at(const Edge& edge, std::span<const Lock* const> own) {
  const Lock& wait = *edge.wait;
  if (wait.kind == Lock::Kind::kTable) return {edge.next, wait.pid, {wait.table}, wait.conflicts};
  if (wait.kind == Lock::Kind::kRow) return {edge.next, wait.pid, {wait.table}, kWritingModes};
  Blocker blocker{edge.next, wait.pid, {}, kWritingModes};
  for (const Lock* lock : wait.kind == Lock::Kind::kTransaction ? own : std::span<const Lock* const>()) {
    if (lock->kind == Lock::Kind::kRow) return {edge.next, wait.pid, {lock->table}, kWritingModes};
    blocker.tables.push_back(lock->table);
  }
  return blocker;
}

}  // namespace

void Blocker::narrow_to(uint64_t statement, std::span<const LockTakers::Taker> takers) {
  std::vector<uint32_t> used;
  for (const LockTakers::Taker& taker : takers) {
    if (taker.fingerprint == statement && (modes >> taker.use.mode & 1) != 0 &&
        std::ranges::count(tables, taker.use.table) > 0)
      used.push_back(taker.use.table);
  }
  if (!used.empty()) tables = std::move(used);
}

const LockTakers::Taker* Blocker::taker_among(std::span<const LockTakers::Taker> takers) const {
  const LockTakers::Taker* found = nullptr;
  for (const LockTakers::Taker& taker : takers) {
    if ((modes >> taker.use.mode & 1) != 0 && std::ranges::count(tables, taker.use.table) > 0 &&
        (found == nullptr || found->use.is_weak || !taker.use.is_weak))
      found = &taker;
  }
  return found;
}

std::unordered_map<int32_t, Blocker> find_blockers(std::span<const Lock> locks) {
  Edges edges = edges_of(locks);
  std::unordered_map<int32_t, const Edge*> last_of;
  std::unordered_map<int32_t, std::vector<const Lock*>> written;  // Of those right behind a root.
  for (auto& [pid, edge] : edges) {
    const Edge* last = last_of[pid] = edge.last != nullptr ? edge.last : last_edge(edge, edges);
    written[last->wait->pid];
  }
  for (const Lock& lock : locks) {
    if (lock.kind > Lock::Kind::kRow || lock.held == 0) continue;
    if (lock.kind == Lock::Kind::kTable && (lock.held & kWritingModes) == 0) continue;
    if (const auto found = written.find(lock.pid); found != written.end()) found->second.push_back(&lock);
  }
  std::unordered_map<int32_t, Blocker> blockers;
  for (const auto& [pid, last] : last_of) blockers.emplace(pid, blocker_at(*last, written[last->wait->pid]));
  return blockers;
}

}  // namespace rk::stats
