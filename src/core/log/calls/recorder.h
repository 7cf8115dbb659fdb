// Where the readers of all formats hand in what they find.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>

#include "core/log/calls/entry_queue.h"
#include "core/log/calls/late_durations.h"
#include "core/log/calls/workers.h"
#include "core/log/lines/line.h"
#include "core/log/lines/order.h"
#include "core/log/messages/message.h"
#include "core/log/prefix/prefix.h"

namespace rk::log {

// Why lines were not understood, where that is known. The values are those of rk_log_obstacle.
enum class Obstacle : uint8_t { kNone, kYaml, kJournalLeftOut, kNoLineField, kSeveralLineFields };

// As rk_log_summary in the C header.
struct Summary {
  uint64_t lines = 0;
  uint64_t messages = 0;
  uint64_t unknown_lines = 0;
  uint64_t first_unknown_line = 0;
  std::string first_unknown_text;
  uint64_t truncated_entries = 0;
  bool cut_short = false;
  bool missing_line_end = false;
  Obstacle obstacle = Obstacle::kNone;
};

// A text whose end may be missing.
struct Excerpt {
  std::string_view text{};
  bool truncated = false;
};

// A message with all its parts, as csvlog and jsonlog have it.
struct Record {
  Fields fields{};
  Label::Kind severity = Label::kLog;
  Excerpt message{};
  Excerpt detail{};
  Excerpt statement{};
  Excerpt context{};
};

class Recorder {
 public:
  Recorder(size_t max_entry_bytes, bool finds_causes);

  bool finds_causes() const { return finds_causes_; }

  void keep_parameters() { keeps_parameters_ = true; }

  size_t max_entry_bytes() const { return max_entry_bytes_; }
  // The most to keep of a line or a string that holds a message.
  size_t max_line_bytes() const;

  // Valid during one call from the host.
  void use(Interrupt& interrupt) { interrupt_ = &interrupt; }
  Interrupt& interrupt() const { return *interrupt_; }

  Summary& summary() { return summary_; }
  const Summary& summary() const { return summary_; }
  EntryQueue& queue() { return queue_; }
  LateDurations& durations() { return durations_; }
  Workers& workers() { return workers_; }

  OrderEvidence& order_evidence() { return order_evidence_; }
  const Order& order() const { return order_; }
  void set_order(Order order);

  // Counts a message, by its first line.
  Message parse(Label::Kind label, std::string_view line);

  // Whether the detail of an entry, whose text is complete, tells who blocked it or has its parameters.
  bool needs_detail(const Entry& entry) const;
  // Whether its context tells what called it or has its parameters.
  bool needs_context(const Entry& entry) const {
    return entry.has_extras && (entry.phase == Phase::kPlan || (entry.failed && keeps_parameters_));
  }
  // Keeps what is needed of the two.
  void add_extras(Entry& entry, const Record& record) const;

  // For a message that is not kOther. Gives its entry, if it has one, which waits for its text.
  Entry* start(const Message& message, const Fields& fields, std::string_view prefix, const Line& line);

  void append(BoundedText& target, Excerpt more) const;

  void add(const Record& record, const Line& line);

  // For an audit record that an envelope has taken apart.
  void add_audit(const Fields& fields, Excerpt statement, uint64_t statement_id, uint64_t substatement_id,
                 const Line& line);

  void not_understood(uint64_t line, std::string_view text, Obstacle obstacle = Obstacle::kNone);

 private:
  size_t max_entry_bytes_;
  bool finds_causes_;
  bool keeps_parameters_ = false;
  Interrupt* interrupt_ = nullptr;
  Summary summary_;
  EntryQueue queue_;
  LateDurations durations_;
  Workers workers_;
  OrderEvidence order_evidence_;
  Order order_;
};

}  // namespace rk::log
