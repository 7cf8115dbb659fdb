// `report --server`: what servers remember of a range of time.
#include <algorithm>
#include <cctype>

#include "cli/commands/commands.h"
#include "cli/errors.h"
#include "cli/output/words.h"
#include "cli/server/fleet.h"

namespace rk::cli {
namespace {

// So that a range which starts before the history is not cut more coarsely than its figures need.
int64_t step_for(const Fleet& fleet, Range range) {
  const int64_t oldest = std::ranges::min_element(fleet.servers, {}, &Server::history_start)->history_start();
  const int64_t end = std::min(range.until, fleet.servers.front().now().microseconds);
  return interval_width(std::min(std::max(range.since, oldest), end), end, kSecond);
}

// Empty if all of the range was recorded.
std::string missing_time(const Server& server, Range range, const stats::Span& recorded, const Zone& zone) {
  if (!server.keeps_history())
    return server.name() +
           " keeps no history, since rk_fingerprint.history_size is 0. It knows only the present period.";
  if (recorded == stats::Span()) return server.name() + " has no history of that time.";
  if (recorded.start > range.since + kSecond)
    return "The history of " + server.name() + " has nothing before " +
           readable_time(zone.at(recorded.start)) + " in that time.";
  const int64_t gaps = std::max(recorded.end, std::min(range.until, server.now().microseconds)) -
                       recorded.start - recorded.recorded;
  if (gaps < kSecond) return "";
  return "The history of " + server.name() + " lacks " + duration(static_cast<double>(gaps) / 1000) +
         " of that time, as when it is down.";
}

void read_server(Fleet& fleet, Server& server, Range range, int64_t step) {
  stats::Span recorded;
  server.read_history(range, step, [&](stats::Period period, int32_t offset) {
    if (&server == &fleet.servers.front()) fleet.totals.cover({period.span.start, offset});
    recorded.add(period.span);
    fleet.add(fleet.from_servers.translated(std::move(period), server));
  });
  fleet.add_incidents(server, server.read_findings(range, fleet.options.filter.databases));
  if (std::string note = missing_time(server, range, recorded, fleet.totals.zone()); !note.empty()) {
    note[0] = static_cast<char>(std::toupper(note[0]));
    fleet.reading.notes.push_back(std::move(note));
  }
}

}  // namespace

void run_history(const Options& options, Output& out, Messages& messages) {
  Fleet fleet(options, messages);
  const Range range = fleet.servers.front().range_of(fleet.filter);
  const int64_t step = step_for(fleet, range);
  fleet.totals.periods.widen(step);
  for (Server& server : fleet.servers) {
    try {
      read_server(fleet, server, range, step);
    } catch (const InputError& error) {
      if (fleet.servers.size() == 1) throw;
      messages.error(error.what());
    }
  }
  fleet.write(out);
}

}  // namespace rk::cli
