// Finds the N+1 problem in the calls of one session: a query returns n rows, and then one shape is sent about
// n times. A poller, a benchmark and a pooled connection repeat shapes too, but not as often as some query
// had rows, or only by chance. Tested in test/unit/stats/loops_test.cpp.
#pragma once

#include <array>
#include <cstdint>
#include <functional>

#include "core/stats/session/sources.h"
#include "core/stats/table/region.h"

namespace rk::stats {

struct Loop {
  uint64_t child;
  uint64_t parent;
  int64_t calls;
  Time time;  // With the pauses.
  std::string_view sender;
};

// It lives in the session's slot, so that the worker can end the loops of a session that has gone quiet.
class Loops {
 public:
  static constexpr int64_t kLeastCalls = 10;
  // A longer pause ends every loop.
  static constexpr Time kLongestPause = kSecond;

  struct Step {
    uint64_t fingerprint;
    int64_t rows_sent;
    Time start;
    Time end;
  };
  using Found = std::function<void(const Loop&)>;

  // Only for the session itself, and needs no lock. False if the step needs `follow` instead.
  bool skip(const Step& step) {
    if (has_runs() || step.rows_sent >= kLeastCalls || parents_[0].rows != 0) return false;
    remember(step);
    return true;
  }

  bool has_runs() const { return run_count_ > 0; }

  // These two need the slot's lock.
  void follow(const Step& step, const Sender& sender, const Found& found);
  void end_all(const Found& found);

 private:
  static constexpr size_t kParents = 3;
  // So many other shapes may come between a parent and its loop, or between two calls of a loop.
  static constexpr uint32_t kLongestGap = 6;

  struct Parent {
    uint64_t fingerprint;
    int64_t rows;  // 0 if there is none.
    uint32_t turn;
  };

  // The repeats of one shape since some parents.
  struct Run {
    uint64_t fingerprint;
    int64_t calls;
    Time start;
    Time end;
    uint32_t turn;
    bool is_common;  // The session sent it often before the parents too.
    std::array<Parent, kParents> parents;
    Sender sender;
  };

  // How well the runs of one shape have fitted one parent.
  struct Trust {
    uint32_t pair;
    int32_t score;
  };

  enum class Fit : uint8_t { kNone, kPartial, kExact };

  static Fit fit_of(const Run& run, const Parent& parent);
  void remember(const Step& step) {
    turn_ += step.fingerprint != recent_[(calls_ - 1) % recent_.size()];
    recent_[calls_++ % recent_.size()] = step.fingerprint;
    last_end_ = step.end;
  }
  void judge(const Run& run, const Parent& parent, const Found& found);
  void judge(const Run& run, const Found& found);
  bool goes_on(Run& run, const Step& step, const Found& found);
  void start_run(const Step& step, const Sender& sender);
  void add_parent(const Step& step);

  Relaxed<uint32_t> run_count_;
  uint32_t turn_ = 0;  // Counts the changes of shape, so that an inner loop is one step of an outer one.
  uint32_t calls_ = 0;
  Time last_end_ = 0;
  std::array<Parent, kParents> parents_{};  // The latest first.
  std::array<uint64_t, 16> recent_{};
  std::array<Trust, 32> trust_{};
  std::array<Run, kLongestGap + 1> runs_{};
};

}  // namespace rk::stats
