// One call of an SQL function that reads the statistics.
#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "core/stats/findings/findings.h"
#include "core/stats/rows/views.h"
#include "core/stats/server/keeper.h"

namespace rk::stats {

class Reading {
 public:
  Reading(const Keeper& keeper, View view) : keeper_(keeper), view_(view) {}

  // One of these comes first, under the keeper's lock. The second copy of the totals makes a sample.
  void copy_totals(Time now);
  // `step` joins the periods of rk_history, or is 0.
  void open_range(const Range& range, Time step, Time now, TimeOfDay time_of_day);

  // The next few rows. False after the last.
  bool next(Cells& cells, Interrupt& interrupt);

  // Gives each once.
  Warnings take_warnings();

 private:
  void start(Interrupt& interrupt);
  void show(Period period);
  Period take_step();
  bool show_next_step();
  void add_period(Cells& cells);
  void add_status(Cells& cells) const;

  const Keeper& keeper_;
  View view_;
  Warnings warnings_;

  bool is_totals_ = false;
  uint64_t resets_ = 0;
  std::unique_ptr<StoredRange> stored_;
  bool has_started_ = false;
  uint64_t history_bytes_ = 0;
  Time since_ = 0;
  Time step_ = 0;
  size_t next_period_ = 0;
  TimeOfDay time_of_day_;
  std::unordered_set<uint64_t> sent_texts_;

  Period period_;
  // What is still to be given, the next last.
  std::vector<Key> keys_;
  std::vector<Finding> findings_;
};

}  // namespace rk::stats
