#include "core/stats/table/tallies.h"

namespace rk::stats {
namespace {

// A detail with more than 1/n of the weight is always among n that are listed. A list may have the greater
// number while room is plenty.
constexpr size_t kFew = 8;
constexpr size_t kMany = 24;

Figures unpack(DetailKind kind, const int64_t* packed) {
  Figures figures;
  for (const Figure figure : figures_of(kind)) figures[figure] = *packed++;
  return figures;
}

[[gnu::always_inline]] inline void add_packed(DetailKind kind, int64_t* packed, const Figures& more) {
  with_figures_of(kind, [&](auto list) { list.add(packed, more); });
}

}  // namespace

// It is followed by the figures of its kind: those of the open period, then those of the closed ones.
struct Tallies::Tally {
  Link next;
  uint64_t id;
  uint64_t subject;
  double weight;  // With that of the details that had this place before.
  double recent_time;
  PooledText label;

  static size_t bytes(DetailKind kind) {
    return sizeof(Tally) + 2 * figures_of(kind).size() * sizeof(int64_t);
  }

  int64_t* packed(DetailKind kind, Side side) {
    return reinterpret_cast<int64_t*>(this + 1) + (side == kOpen ? 0 : figures_of(kind).size());
  }

  Figures figures(DetailKind kind, Side side) {
    Figures sum = unpack(kind, packed(kind, side == kOpen ? kOpen : kClosed));
    if (side == kBothSides) sum.add(unpack(kind, packed(kind, kOpen)));
    return sum;
  }
};

Tallies::Tallies(Region& region, const std::array<TallyRoom, kDetailKinds>& rooms)
    : stores_([&]<size_t... kEach>(std::index_sequence<kEach...>) {
        return std::array<Store, kDetailKinds>{
            Store{Pool(region, Tally::bytes(DetailKind{kEach}), rooms[kEach].tallies),
                  Pool(region, sizeof(PooledText::Cell), rooms[kEach].label_cells)}...};
      }(std::make_index_sequence<kDetailKinds>())) {}

// `next` is where to look first, and moves past the one that was found: calls name their details in one
// order.
[[gnu::always_inline]] inline Tallies::Tally* Tallies::place_of(Lists& lists, Lists::List*& next,
                                                                const Mention& mention) {
  const Lists::List* end = lists.each + lists.count;
  Lists::List* list = next;
  if (list == end || list->id != mention.list) {
    for (list = lists.each; list < end && list->id != mention.list;) ++list;
    if (list == end && lists.count == Lists::kMost) return nullptr;
    if (list == end) lists.each[lists.count++] = {mention.list, kNoLink, mention.kind};
  }
  next = list + 1;
  for (Link link = list->first; link != kNoLink;) {
    Tally& each = tally(mention.kind, link);
    if (each.id == mention.id) return &each;
    link = each.next;
  }
  return admit(*list, mention);
}

void Tallies::add(Lists& lists, std::span<const Mention> mentions, const Figures& __restrict figures,
                  double weight, double recent_time) {
  Lists::List* next = lists.each;
  for (const Mention& mention : mentions) {
    const DetailKind kind = mention.kind;
    Tally* found = place_of(lists, next, mention);
    if (found == nullptr) continue;
    found->recent_time += recent_time;
    if (kind == kSource) {
      found->weight += recent_time;
      add_packed(kSource, found->packed(kSource, kOpen), figures);
    } else {
      found->weight += weight;
      add_packed(kind, found->packed(kind, kOpen), figures);
    }
  }
}

void Tallies::add(Lists& lists, const Mention& mention, const Figures& figures, double weight, Side side) {
  Lists::List* next = lists.each;
  Tally* found = place_of(lists, next, mention);
  if (found == nullptr) return;
  found->weight += weight;
  add_packed(mention.kind, found->packed(mention.kind, side), figures);
}

Link* Tallies::lightest_in(Lists::List& list, size_t& count) {
  Link* lightest = nullptr;
  count = 0;
  for (Link* link = &list.first; *link != kNoLink; link = &tally(list.kind, *link).next, ++count) {
    if (lightest == nullptr || tally(list.kind, *link).weight < tally(list.kind, *lightest).weight)
      lightest = link;
  }
  return lightest;
}

// The Space-Saving algorithm: a newcomer takes the place and the weight of the lightest. It does not take the
// figures, so those of a listed detail are never too high.
[[gnu::noinline]] Tallies::Tally* Tallies::admit(Lists::List& list, const Mention& mention) {
  Store& store = stores_[list.kind];
  PooledText label;
  if (!label.store(mention.label, store.cells)) return nullptr;
  size_t count;
  Link* place = lightest_in(list, count);
  // The last of the room is for the lists that have nothing yet.
  const size_t most = !store.tallies.has_less_than(4) ? kMany : !store.tallies.has_less_than(16) ? kFew : 1;
  const Link fresh = count < most ? store.tallies.take() : kNoLink;
  Tally* admitted;
  if (fresh != kNoLink) {
    for (place = &list.first; *place != kNoLink;) place = &tally(list.kind, *place).next;
    *place = fresh;
    admitted = &tally(list.kind, fresh);
    *admitted = {kNoLink, mention.id, mention.subject, 0, 0, label};
  } else if (place != nullptr) {
    admitted = &tally(list.kind, *place);
    admitted->label.clear(store.cells);
    *admitted = {admitted->next, mention.id, mention.subject, admitted->weight, 0, label};
  } else {
    label.clear(store.cells);
    return nullptr;
  }
  std::fill_n(admitted->packed(list.kind, kOpen), 2 * figures_of(list.kind).size(), 0);
  return admitted;
}

void Tallies::copy_to(Account& account, const Lists& lists, Side side, const Parts& parts,
                      double scale) const {
  std::string label;
  for (const Lists::List& list : lists.in_use()) {
    for (Link link = parts.has(list.kind) ? list.first : kNoLink; link != kNoLink;) {
      Tally& each = tally(list.kind, link);
      link = each.next;
      const Figures figures = each.figures(list.kind, side);
      if (figures.is_empty()) continue;
      each.label.copy_to(label, stores_[list.kind].cells);
      Detail& detail = account.detail(list.kind, each.subject, label);
      detail.figures.add(figures);
      detail.recent_time += each.recent_time * scale;
    }
  }
}

void Tallies::close_period(Lists& lists) {
  for (const Lists::List& list : lists.in_use()) {
    for (Link link = list.first; link != kNoLink; link = tally(list.kind, link).next) {
      Tally& each = tally(list.kind, link);
      add_packed(list.kind, each.packed(list.kind, kClosed), each.figures(list.kind, kOpen));
      std::fill_n(each.packed(list.kind, kOpen), figures_of(list.kind).size(), 0);
    }
  }
}

void Tallies::rescale(Lists& lists, double factor) {
  for (const Lists::List& list : lists.in_use()) {
    for (Link link = list.first; link != kNoLink; link = tally(list.kind, link).next) {
      tally(list.kind, link).weight *= factor;
      tally(list.kind, link).recent_time *= factor;
    }
  }
}

void Tallies::move_errors(const Lists& from, Lists& to, double factor) {
  for (const Lists::List& list : from.in_use()) {
    for (Link link = list.kind == kError ? list.first : kNoLink; link != kNoLink;) {
      Tally& each = tally(kError, link);
      link = each.next;
      const Mention mention{kError, list.id, each.id, 0, each.label.head()};
      add(to, mention, each.figures(kError, kOpen), each.weight * factor, kOpen);
      add(to, mention, each.figures(kError, kClosed), 0, kClosed);
    }
  }
}

void Tallies::remove(DetailKind kind, Link* link) {
  Tally& removed = tally(kind, *link);
  removed.label.clear(stores_[kind].cells);
  stores_[kind].tallies.give(std::exchange(*link, removed.next));
}

void Tallies::trim(Lists& lists, DetailKind kind, size_t most) {
  for (Lists::List& list : lists.in_use()) {
    if (list.kind != kind) continue;
    size_t count;
    for (Link* lightest = lightest_in(list, count); count > most; lightest = lightest_in(list, count))
      remove(kind, lightest);
  }
}

void Tallies::clear(Lists& lists) {
  for (Lists::List& list : lists.in_use()) {
    while (list.first != kNoLink) remove(list.kind, &list.first);
  }
  lists.count = 0;
}

size_t Tallies::bytes_in_use() const {
  size_t bytes = 0;
  for (const Store& store : stores_) bytes += store.tallies.bytes_in_use() + store.cells.bytes_in_use();
  return bytes;
}

}  // namespace rk::stats
