#pragma once

#include <algorithm>
#include <cstdint>
#include <functional>
#include <numeric>
#include <vector>

namespace rk::cli {

// Items by a hash, counted exactly for as long as there is room. An Item has `is_partial`, `bytes()`, and
// `weights()`: an array of the measures by which it can matter, the main one first.
template <class Item>
class Tally {
 public:
  // `make` gives the item if it is new. At most `most` are held.
  template <class Make>
  Item& at(uint64_t key, size_t most, Make&& make) {
    auto place = std::ranges::lower_bound(slots_, key, {}, &Slot::key);
    if (place != slots_.end() && place->key == key) [[likely]]
      return place->item;
    if (slots_.size() >= most) trim(most / 2);
    place = slots_.insert(std::ranges::lower_bound(slots_, key, {}, &Slot::key), {key, make()});
    // It may have been here before.
    place->item.is_partial = has_dropped_;
    bytes_ += place->item.bytes();
    return place->item;
  }

  // Those that matter most by each measure in turn, sorted by the main one.
  std::vector<Item> top(size_t most) const {
    std::vector<Item> items;
    for (const size_t index : chosen(most)) items.push_back(slots_[index].item);
    std::ranges::stable_sort(items, std::greater(), &Item::weights);
    return items;
  }

  void trim(size_t most) {
    if (slots_.size() <= most) return;
    std::vector<Slot> kept;
    bytes_ = 0;
    for (const size_t index : chosen(most))
      bytes_ += kept.emplace_back(std::move(slots_[index])).item.bytes();
    slots_ = std::move(kept);
    has_dropped_ = true;
  }

  // Says that those to come were counted where room was short.
  void doubt() { has_dropped_ = true; }

  size_t bytes() const { return bytes_; }

 private:
  struct Slot {
    uint64_t key;
    Item item;
  };

  // In the order of their keys.
  std::vector<size_t> chosen(size_t most) const {
    std::vector<size_t> all(slots_.size());
    std::iota(all.begin(), all.end(), 0);
    if (all.size() <= most) return all;
    std::vector<size_t> best_rank(all.size(), SIZE_MAX);
    for (size_t measure = 0; measure < slots_[0].item.weights().size(); ++measure) {
      const auto weight = [&](size_t index) { return slots_[index].item.weights()[measure]; };
      std::ranges::stable_sort(all, std::greater(), weight);
      for (size_t rank = 0; rank < all.size() && weight(all[rank]) > 0; ++rank)
        best_rank[all[rank]] = std::min(best_rank[all[rank]], rank);
    }
    std::ranges::stable_sort(all, {}, [&](size_t index) { return best_rank[index]; });
    all.resize(most);
    std::ranges::sort(all);
    return all;
  }

  std::vector<Slot> slots_;  // Sorted by key.
  size_t bytes_ = 0;
  bool has_dropped_ = false;
};

}  // namespace rk::cli
