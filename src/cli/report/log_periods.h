// Turns what a log tells into periods. Events wait in a list, so that the intervals and the shapes that
// matter are known for most of them before they are filed.
#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <unordered_map>
#include <vector>

#include "cli/report/log_events.h"
#include "cli/report/totals.h"

namespace rk::cli {

class LogPeriods {
 public:
  using Event = LogEvent;

  struct NamedSource {
    Sources::Id id;
    std::string_view name;
  };

  explicit LogPeriods(Totals& totals) : totals_(totals) {}

  // For an event's `senders`. 0 once there are too many different lists.
  uint32_t number_of(std::span<const NamedSource> sources);

  void add(const Event& event);
  void finish() { file_events(); }

 private:
  void choose_shapes();
  void file_events();

  Totals& totals_;
  Seen seen_;
  std::vector<Event> events_;
  std::shared_ptr<SenderLists> senders_ = std::make_shared<SenderLists>(1);
  std::unordered_map<uint64_t, uint32_t> sender_numbers_;
  std::pair<uint64_t, uint32_t> last_senders_{};
};

}  // namespace rk::cli
