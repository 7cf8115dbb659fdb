// The command `live`: reads servers again and again, and reports what they counted meanwhile.
#include <algorithm>
#include <chrono>
#include <csignal>
#include <thread>

#include "cli/commands/commands.h"
#include "cli/errors.h"
#include "cli/output/words.h"
#include "cli/server/differences.h"
#include "cli/server/fleet.h"
#include "core/stats/findings/episodes.h"

namespace rk::cli {
namespace {

using Clock = std::chrono::steady_clock;
using std::chrono::duration_cast;
using std::chrono::microseconds;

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

struct Watched {
  Server& server;
  Trail trail{};
  stats::Period first_open{};  // What its open period held when the watch began.
  Periods periods{};           // Its own, for its findings.
  int64_t read_until = 0;
  std::string failure{};  // Of the last reading.
};

class Watch {
 public:
  Watch(const Options& options, Messages& messages) : messages_(messages), fleet_(options, messages) {}

  void run(microseconds length, Output& out) {
    finish_on_interrupt();
    take_first_readings();
    const Clock::time_point end = began_ + length;
    const auto shortest_pause = std::max<microseconds>(length / kMaxIntervals, std::chrono::seconds(1));
    microseconds pause = shortest_pause;
    for (bool is_last = false; !is_last;) {
      wait_until(std::min(Clock::now() + pause, end), end);
      const Clock::time_point start = Clock::now();
      is_last = start >= end || is_interrupted != 0;
      read_again(start, pause);
      const auto each = duration_cast<microseconds>(Clock::now() - start) / watched_.size();
      if (std::ranges::all_of(watched_, &std::string::empty, &Watched::failure))
        pause = std::max<microseconds>(shortest_pause, each * kPausePerReading);
    }
    messages_.clear_progress();
    for (Watched& watched : watched_) {
      find_incidents(watched);
      add_notes(watched);
    }
    fleet_.write(out);
  }

 private:
  void take_first_readings() {
    for (Server& server : fleet_.servers) {
      Watched& watched = watched_.emplace_back(Watched{server});
      differences_.read(server, watched.trail);
      watched.first_open = differences_.open_period(watched.trail);
    }
    began_ = Clock::now();
    start_ = watched_.front().first_open.span.end;
    round_ = {start_, start_, 0};
    for (Watched& watched : watched_) watched.read_until = start_;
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

  // All servers' differences get the same span, on the first one's clock.
  void read_again(Clock::time_point time, microseconds pause) {
    const int64_t end = start_ + duration_cast<microseconds>(time - began_).count();
    // A brief last round joins the one before, since one sample would make it look busy.
    const int64_t start = 2 * (end - round_.end) < pause.count() ? round_.start : round_.end;
    round_ = {start, end, end - start};
    fleet_.add({round_, {}});
    for (Watched& watched : watched_) {
      try {
        stats::Period period =
            fleet_.from_servers.translated(differences_.read(watched.server, watched.trail), watched.server);
        period.span = round_;
        for (const auto& [key, account] : period.accounts)
          calls_ += key.is_transaction ? 0 : account.figures[stats::kCalls];
        watched.periods.add(period);
        fleet_.add(std::move(period));
        watched.read_until = end;
        watched.failure.clear();
      } catch (const InputError& error) {
        watched.failure = error.what();
      }
    }
  }

  // The server's history shows what is usual.
  void find_incidents(Watched& watched) {
    Totals unused(fleet_.options);
    FromServers earlier(fleet_.options, unused);
    const auto add = [&](stats::Period period, int32_t) {
      period.span.end = std::min(period.span.end, start_);
      if (period.span.start < period.span.end)
        watched.periods.add(earlier.translated(std::move(period), watched.server));
    };
    const int64_t until = watched.first_open.span.start;
    try {
      if (watched.failure.empty() && watched.server.keeps_history()) {
        watched.server.read_history({until - stats::Slices::lookback(round_.end - start_), until},
                                    stats::kMinute, add);
        add(std::move(watched.first_open), 0);
      }
    } catch (const InputError& error) {
      messages_.warning(std::string(error.what()) + "; its findings are made without its history");
    }
    fleet_.add_incidents(watched.server, incidents_in(watched.periods, start_));
  }

  void add_notes(const Watched& watched) {
    std::vector<std::string>& notes = fleet_.reading.notes;
    const std::string& name = watched.server.name();
    if (!watched.failure.empty())
      messages_.error(watched.failure + "; its figures end at " +
                      readable_time(fleet_.totals.zone().at(watched.read_until)));
    if (watched.trail.has_restarted) {
      notes.push_back("There was a restart of " + name +
                      ". After a crash, its last calls before that are missing.");
    } else if (watched.trail.was_reset) {
      notes.push_back("The statistics of " + name + " were reset. Its last calls before that are missing.");
    }
    if (watched.trail.has_switched)
      notes.push_back("The connection to " + name +
                      " led to more than one server. Each counts from its first answer to its last.");
  }

  Messages& messages_;
  Fleet fleet_;
  Differences differences_;
  std::list<Watched> watched_;
  Clock::time_point began_;
  int64_t start_ = 0;
  stats::Span round_;
  uint64_t calls_ = 0;
};

}  // namespace

void run_live(const Options& options, Output& out, Messages& messages) {
  const std::optional<int64_t> length = parse_period(options.period);
  if (!length) throw UsageError("--for needs a length of time, such as 30s, 5m or 1h");
  Watch(options, messages).run(microseconds(*length), out);
}

}  // namespace rk::cli
