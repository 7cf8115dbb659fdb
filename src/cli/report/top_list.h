#pragma once

#include <algorithm>
#include <cstddef>
#include <vector>

namespace rk::cli {

// The items with the most weight, in bounded memory (Space-Saving). A newcomer takes the place and the weight
// of the lightest, so one with more than a kSlots-th of all weight is always listed. It counts from then on.
template <class Item, size_t kSlots = 16>
class TopList {
 public:
  // `make` gives the item if none `matches`.
  template <class Matches, class Make>
  Item& add(double weight, Matches&& matches, Make&& make) {
    auto slot = std::ranges::find_if(slots_, matches, &Slot::item);
    if (slot == slots_.end()) [[unlikely]] {
      if (slots_.size() < kSlots) {
        slot = slots_.insert(slots_.end(), {make(), 0});
      } else {
        slot = std::ranges::min_element(slots_, {}, &Slot::weight);
        bytes_ -= slot->item.bytes();
        slot->item = make();
      }
      bytes_ += slot->item.bytes();
    }
    slot->weight += weight;
    return slot->item;
  }

  // The greatest first.
  template <class Measure>
  std::vector<Item> sorted(Measure measure) const {
    std::vector<Item> items;
    items.reserve(slots_.size());
    for (const Slot& slot : slots_) items.push_back(slot.item);
    std::ranges::stable_sort(items, std::greater(), measure);
    return items;
  }

  size_t bytes() const { return bytes_; }

 private:
  struct Slot {
    Item item;
    double weight;
  };

  std::vector<Slot> slots_;
  size_t bytes_ = 0;
};

}  // namespace rk::cli
