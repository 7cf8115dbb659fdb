#include "core/stats/table/examples.h"

#include <algorithm>

namespace rk::stats {

Examples::Examples(Region& region, uint32_t shapes)
    : kept_(region.make<Kept>((shapes / 4 + 256) / kWays * kWays)),
      cells_(region, sizeof(PooledText::Cell), shapes + 1000) {}

void Examples::drop(Kept& kept) {
  kept.text.clear(cells_);
  kept.id = 0;
  kept.rank = 0;
}

void Examples::offer(const Key& shape, uint64_t plan, Time end, Time duration, std::string_view text) {
  const uint64_t id = id_of(shape, plan);
  const Time rank = rank_of_call(end, duration);
  const auto place_to_take = [&]() -> Kept* {
    const std::span<Kept> set = set_of(id);
    auto place = std::ranges::find_if(set, [&](const Kept& kept) { return kept.id == id; });
    if (place == set.end())
      place = std::ranges::min_element(set, {}, [](const Kept& kept) -> Time { return kept.rank; });
    // A hot shape would otherwise replace its example at every call.
    return place->rank + kSecond < rank ? &*place : nullptr;
  };
  if (place_to_take() == nullptr) return;
  const std::lock_guard guard(lock_);
  Kept* place = place_to_take();
  if (place == nullptr) return;
  drop(*place);
  while (!place->text.store(text, cells_)) {
    const auto lowest = std::ranges::min_element(
        kept_, {}, [](const Kept& kept) -> Time { return kept.id != 0 ? kept.rank : INT64_MAX; });
    if (lowest->id == 0 || lowest->rank > rank) return;
    drop(*lowest);
  }
  place->id = id;
  place->rank = rank;
  place->end = end;
}

std::optional<Examples::Example> Examples::find(const Key& shape, uint64_t plan) {
  const uint64_t id = id_of(shape, plan);
  const std::lock_guard guard(lock_);
  for (const Kept& kept : set_of(id)) {
    if (kept.id != id) continue;
    Example example{{}, kept.end};
    kept.text.copy_to(example.text, cells_);
    return example;
  }
  return std::nullopt;
}

void Examples::forget_before(Time end) {
  const std::lock_guard guard(lock_);
  for (Kept& kept : kept_) {
    if (kept.id != 0 && kept.end < end) drop(kept);
  }
}

}  // namespace rk::stats
