#include "core/sql/normalize/shapes.h"

#include <algorithm>
#include <bit>
#include <cassert>
#include <utility>

#include "core/hash/keyed.h"

namespace rk::sql {
namespace {

// Of two texts with one shape, one is at most this many times as long: "$1000000000" against "$1".
constexpr size_t kMaxSizeRatio = 6;

constexpr size_t kMinSlots = 16;

// Whether the byte before `at` is the dollar sign of a parameter, given that it is not in quotes.
bool follows_parameter_sign(std::string_view text, size_t at) {
  return text[at - 1] == '$' && (at == 1 || !continues_word(text[at - 2]));
}

size_t after_digits(std::string_view text, size_t at) {
  while (at < text.size() && is_digit(text[at])) ++at;
  return at;
}

class ShapeReader {
 public:
  explicit ShapeReader(std::string_view text) : text_(text) {}

  bool done() const { return at_ == text_.size(); }

  char next() {
    const char c = text_[at_++];
    is_quoted_ ^= c == '"';
    if (follows_parameter_sign(text_, at_) && !is_quoted_) at_ = after_digits(text_, at_);
    return c;
  }

 private:
  std::string_view text_;
  size_t at_ = 0;
  bool is_quoted_ = false;
};

}  // namespace

// As two ShapeReaders would, but what is equal so far needs to be understood only once.
bool SeenItems::have_same_shape(Span left, Span right) {
  const std::string_view first = output_.text(left.begin, left.end);
  const std::string_view second = output_.text(right.begin, right.end);
  size_t in_first = 0;
  size_t in_second = 0;
  for (bool is_quoted = false; in_first < first.size() && in_second < second.size();) {
    const size_t slice_end = std::min(first.size(), in_first + Interrupt::kUnitsPerPoll);
    interrupt_.advance(std::min(slice_end - in_first, second.size()));
    while (in_first < slice_end && in_second < second.size()) {
      const char c = first[in_first++];
      if (c != second[in_second++]) return false;
      if (c != '"' && c != '$') continue;
      is_quoted ^= c == '"';
      if (is_quoted || !follows_parameter_sign(first, in_first)) continue;
      in_first = after_digits(first, in_first);
      in_second = after_digits(second, in_second);
    }
  }
  return in_first == first.size() && in_second == second.size();
}

uint64_t SeenItems::hash_of(size_t list_id, Span item) {
  hash::Keyed hash;
  hash.add(list_id);
  for (ShapeReader reader(output_.text(item.begin, item.end)); !reader.done();) {
    uint64_t digit = 1;  // So that a short digit differs from one that starts with zeros.
    for (size_t i = 0; i < hash::kDigitBytes && !reader.done(); ++i)
      digit = digit << 8 | static_cast<uint8_t>(reader.next());
    hash.add(digit);
    interrupt_.advance(hash::kDigitBytes);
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
