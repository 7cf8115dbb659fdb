#include "core/sql/normalize/shapes.h"

#include <bit>
#include <cassert>
#include <utility>

#include "core/hash/keyed.h"

namespace rk::sql {
namespace {

// Of two texts with one shape, one is at most this many times as long: "$1000000000" against "$1".
constexpr size_t kMaxSizeRatio = 6;

constexpr size_t kMinSlots = 16;

class ShapeReader {
 public:
  explicit ShapeReader(std::string_view text) : at_(text.data()), end_(text.data() + text.size()) {}

  bool done() const { return at_ == end_; }

  char next() {
    const char c = *at_++;
    quoted_ ^= c == '"';
    if (c == '$' && !quoted_ && !in_word_) {
      while (at_ < end_ && is_digit(*at_)) ++at_;
    }
    in_word_ = continues_word(c);
    return c;
  }

 private:
  const char* at_;
  const char* end_;
  bool quoted_ = false;
  bool in_word_ = false;
};

}  // namespace

bool SeenItems::have_same_shape(Span left, Span right) {
  ShapeReader first(output_.text(left.begin, left.end));
  ShapeReader second(output_.text(right.begin, right.end));
  for (; !first.done() && !second.done(); interrupt_.advance()) {
    if (first.next() != second.next()) return false;
  }
  return first.done() && second.done();
}

uint64_t SeenItems::hash_of(size_t list_id, Span item) {
  hash::Keyed hash;
  hash.add(list_id);
  for (ShapeReader reader(output_.text(item.begin, item.end)); !reader.done(); interrupt_.advance()) {
    hash.add(static_cast<uint8_t>(reader.next()));
  }
  return hash.value();
}

bool SeenItems::contains(size_t list_id, Span item) {
  assert(std::has_single_bit(slots_.size()) && used_ < slots_.size());
  const uint64_t hash = hash_of(list_id, item);
  const size_t mask = slots_.size() - 1;
  for (size_t at = hash & mask; slots_[at].list_id != 0; at = (at + 1) & mask) {
    const Slot& slot = slots_[at];
    if (slot.hash == hash && slot.list_id == list_id && have_same_shape(slot.item, item)) return true;
  }
  return false;
}

void SeenItems::insert(const Slot& slot) {
  const auto place = [&](const Slot& placed) {
    const size_t mask = slots_.size() - 1;
    size_t at = placed.hash & mask;
    while (slots_[at].list_id != 0) at = (at + 1) & mask;
    slots_[at] = placed;
  };
  if (++used_ * 2 > slots_.size()) {
    const Buffer<Slot> old = std::move(slots_);
    slots_.assign(std::max(kMinSlots, old.size() * 2), Slot{}, interrupt_);
    for (const Slot& moved : old) {
      if (moved.list_id != 0) place(moved);
      interrupt_.advance();
    }
  }
  place(slot);
}

bool SeenItems::add(List& list, Span item) {
  if (have_same_shape(list.longest, item)) return false;
  if (item.size() <= list.longest_hashed * kMaxSizeRatio && contains(list.id, item)) return false;
  if (item.size() > list.longest.size()) std::swap(item, list.longest);
  if (item.size() > 0) {
    if (list.id == 0) list.id = ++last_id_;
    list.longest_hashed = std::max(list.longest_hashed, item.size());
    insert({list.id, hash_of(list.id, item), item});
  }
  return true;
}

}  // namespace rk::sql
