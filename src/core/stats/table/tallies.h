// The details of the table's entries. Whoever calls these holds the entry's lock.
#pragma once

#include <array>
#include <cstdint>

#include "core/stats/period/period.h"
#include "core/stats/table/pool.h"

namespace rk::stats {

// Calls add to the figures of the open period alone. At its end they move to those of the closed ones.
enum Side : uint8_t { kOpen = 1, kClosed = 2, kBothSides = 3 };

// The lists of one entry: one for each kind of detail, and for each kind of source.
struct Lists {
  static constexpr size_t kMost = 16;

  struct List {
    uint32_t id;
    Link first;
    DetailKind kind;
  };

  std::span<List> in_use() { return {each, count}; }
  std::span<const List> in_use() const { return {each, count}; }

  uint8_t count = 0;
  List each[kMost];
};

struct TallyRoom {
  uint32_t tallies = 0;
  uint32_t label_cells = 0;
};

// Each kind of detail has pools of its own, so one kind cannot crowd out another.
class Tallies {
 public:
  Tallies(Region& region, const std::array<TallyRoom, kDetailKinds>& rooms);

  // `weight` and `recent_time` are on the entry's scale. Sources go by the latter alone. What finds no place
  // is left out.
  void add(Lists& lists, std::span<const Mention> mentions, const Figures& figures, double weight,
           double recent_time);
  // The same for the figures of either side.
  void add(Lists& lists, const Mention& mention, const Figures& figures, double weight, Side side);

  // `scale` turns the entry's recent times into present ones.
  void copy_to(Account& account, const Lists& lists, Side side, const Parts& parts, double scale) const;

  void close_period(Lists& lists);
  void rescale(Lists& lists, double factor);

  // Adds the errors of one entry to those of another.
  void move_errors(const Lists& from, Lists& to, double factor);

  // Keeps the `most` heaviest in each list of that kind.
  void trim(Lists& lists, DetailKind kind, size_t most);
  void clear(Lists& lists);

  // Whether less than 1/`part` of a kind's room is free.
  bool has_less_than(DetailKind kind, uint32_t part) const {
    return stores_[kind].tallies.has_less_than(part) || stores_[kind].cells.has_less_than(part);
  }

  size_t bytes_in_use() const;

 private:
  struct Tally;

  struct Store {
    Pool tallies;
    Pool cells;
  };

  Tally& tally(DetailKind kind, Link link) const { return stores_[kind].tallies.at<Tally>(link); }
  Tally* place_of(Lists& lists, Lists::List*& next, const Mention& mention);
  Tally* admit(Lists::List& list, const Mention& mention);
  Link* lightest_in(Lists::List& list, size_t& count);
  void remove(DetailKind kind, Link* link);

  std::array<Store, kDetailKinds> stores_;
};

}  // namespace rk::stats
