// The command `live`: reads the statistics of servers again and again, and reports what they counted
// meanwhile.
#include <algorithm>
#include <chrono>
#include <csignal>
#include <list>
#include <thread>

#include "cli/commands/commands.h"
#include "cli/errors.h"
#include "cli/input/filter.h"
#include "cli/library.h"
#include "cli/live/from_server.h"
#include "cli/live/server.h"
#include "cli/output/words.h"
#include "cli/report/report.h"

namespace rk::cli {
namespace {

using Clock = std::chrono::steady_clock;
using std::chrono::microseconds;

constexpr int kMaxReadings = 120;
// So that reading takes at most a twentieth of a server's core.
constexpr int kPausePerReading = 20;

volatile std::sig_atomic_t is_interrupted = 0;

// A second Ctrl-C ends the program.
void finish_on_interrupt() {
  struct sigaction action {};
  action.sa_handler = [](int) { is_interrupted = 1; };
  action.sa_flags = SA_RESETHAND | SA_RESTART;
  sigaction(SIGINT, &action, nullptr);
}

std::string fold_words(const std::vector<std::string>& folds) {
  return folds.empty() ? "no folds" : "the folds " + joined(folds, ",");
}

struct Watched {
  Server server;
  Counters counters{};
  Time read_at{};
  std::string failure{};  // Of the last reading.
  bool was_reset = false;
  bool was_restarted = false;
};

class Watch {
 public:
  Watch(Options options, Messages& messages)
      : options_(std::move(options)), messages_(messages), filter_(options_.filter), totals_(options_) {
    if (options_.connections.empty()) options_.connections.emplace_back();
    for (const std::string& conninfo : options_.connections)
      servers_.push_back({Server(conninfo, servers_.size() + 1)});
  }

  void run(microseconds period, Output& out) {
    agree_on_folds();
    std::optional<Baseline> baseline;
    if (options_.baseline) baseline = load_baseline(*options_.baseline, folds_named(options_.folds));
    finish_on_interrupt();
    take_first_readings();
    const Clock::time_point end = Clock::now() + period;
    const auto shortest_pause = std::max<microseconds>(period / kMaxReadings, std::chrono::seconds(1));
    microseconds pause = shortest_pause;
    for (bool is_last = false; !is_last;) {
      wait_until(std::min(Clock::now() + pause, end), end);
      const Clock::time_point start = Clock::now();
      is_last = start >= end || is_interrupted != 0;
      for (Watched& watched : servers_) read_again(watched);
      const auto each = std::chrono::duration_cast<microseconds>(Clock::now() - start) / servers_.size();
      const bool all_answered =
          std::ranges::all_of(servers_, [](const Watched& one) { return one.failure.empty(); });
      if (all_answered) pause = std::max<microseconds>(shortest_pause, each * kPausePerReading);
    }
    messages_.clear_progress();
    const std::vector<std::string> all_notes = notes();
    const Reading reading{
        0, servers_.size(), filter_.descriptions(), messages_.errors(), messages_.warnings(), all_notes};
    write_report(Report(options_, totals_, reading, baseline ? &*baseline : nullptr), out, messages_);
  }

 private:
  void agree_on_folds() {
    for (Watched& watched : servers_) watched.server.prepare();
    const Server& first = servers_.front().server;
    for (const Watched& watched : servers_) {
      if (folds_named(watched.server.folds()) == folds_named(first.folds())) continue;
      throw InputError(first.name() + " has " + fold_words(first.folds()) + " and " + watched.server.name() +
                       " has " + fold_words(watched.server.folds()) +
                       "; set rk_fingerprint.query_id_fold alike, or report on each alone");
    }
    if (!options_.folds.empty() && folds_named(options_.folds) != folds_named(first.folds())) {
      throw UsageError("--fold differs from rk_fingerprint.query_id_fold: " + first.name() + " has " +
                       fold_words(first.folds()));
    }
    options_.folds = first.folds();
  }

  void take_first_readings() {
    for (auto watched = servers_.begin(); watched != servers_.end();) {
      watched->counters = watched->server.read();
      watched->read_at = now();
      totals_.cover(watched->read_at);
      const auto same = std::find_if(servers_.begin(), watched, [&](const Watched& other) {
        return other.counters.started_at == watched->counters.started_at;
      });
      if (same != watched)
        messages_.warning(watched->server.name() + " is " + same->server.name() + " again, and counts once");
      watched = same != watched ? servers_.erase(watched) : std::next(watched);
    }
  }

  void wait_until(Clock::time_point time, Clock::time_point end) {
    for (Clock::time_point present; (present = Clock::now()) < time && is_interrupted == 0;) {
      if (messages_.is_progress_due()) {
        messages_.show_progress(counted(calls_, "call") + " so far, " +
                                grouped(std::chrono::duration<double>(end - present).count()) +
                                " s to go. Ctrl-C prints the report now");
      }
      std::this_thread::sleep_for(std::min<Clock::duration>(time - present, std::chrono::milliseconds(50)));
    }
  }

  void read_again(Watched& watched) {
    Counters counters;
    try {
      counters = watched.server.read();
    } catch (const InputError& error) {
      watched.failure = error.what();
      return;
    }
    const Time read_at = now();
    totals_.cover(read_at);
    const Difference difference = difference_between(watched.counters, counters);
    const bool was_restarted = counters.started_at != watched.counters.started_at;
    watched.was_restarted |= was_restarted;
    watched.was_reset |= difference.was_reset && !was_restarted;
    for (const auto& [key, shape] : difference.shapes) {
      const bool is_own = key.second && watched.server.is_own(*key.second);
      if (is_own || (shape.counts.calls == 0 && shape.counts.ms == 0) ||
          !filter_.accepts_database(shape.database))
        continue;
      add_to_totals(key.second, shape, watched.read_at, read_at, options_.tags, totals_);
      calls_ += shape.counts.calls;
      if (!key.second)
        unlisted_ = {unlisted_.calls + shape.counts.calls, unlisted_.errors + shape.counts.errors};
    }
    watched.counters = std::move(counters);
    watched.read_at = read_at;
    watched.failure.clear();
  }

  std::vector<std::string> notes() {
    std::vector<std::string> notes;
    for (const Watched& watched : servers_) {
      const std::string& name = watched.server.name();
      if (!watched.failure.empty())
        messages_.error(watched.failure + "; its figures end at " + readable_time(watched.read_at));
      if (watched.was_restarted)
        notes.push_back("There was a restart of " + name + ". Its last calls before that can be missing.");
      if (watched.was_reset)
        notes.push_back("The statistics of " + name + " were reset. Its last calls before that are missing.");
      if (watched.server.has_other_folds())
        notes.push_back("Some databases or roles of " + name +
                        " have other folds, and so other shapes for the same query.");
    }
    if (unlisted_.errors > 0)
      notes.push_back(counted(unlisted_.errors, "error") +
                      " count in the totals alone, as syntax errors do, which have no shape.");
    if (unlisted_.calls > unlisted_.errors) {
      notes.push_back(counted(unlisted_.calls - unlisted_.errors, "call") +
                      " count in the totals alone, since their shapes did not fit. Choose more folds, or "
                      "raise rk_fingerprint.max_shapes.");
    }
    if (calls_ == 0)
      notes.emplace_back("No call ended meanwhile. A call that is still running is in the view rk_sessions.");
    return notes;
  }

  Options options_;
  Messages& messages_;
  Filter filter_;
  Totals totals_;
  std::list<Watched> servers_;
  uint64_t calls_ = 0;
  Counts unlisted_;
};

}  // namespace

void run_live(const Options& options, Output& out, Messages& messages) {
  const std::optional<int64_t> period = parse_period(options.period);
  if (!period) throw UsageError("--for needs a length of time, such as 30s, 5m or 1h");
  Watch(options, messages).run(microseconds(*period), out);
}

}  // namespace rk::cli
