#include "core/stats/session/loops.h"

#include <algorithm>

namespace rk::stats {

Loops::Fit Loops::fit_of(const Run& run, const Parent& parent) {
  // Slower than this, a run that fits only roughly is more likely a poller.
  constexpr Time kLongestCycle = 20 * kMillisecond;
  if (parent.rows == 0) return Fit::kNone;
  // A page often asks for one row more than it shows, and a row can have two keys to one table.
  if (std::abs(run.calls - parent.rows) <= 1 || run.calls == 2 * parent.rows) return Fit::kExact;
  // Some keys are null, or the client has cached their rows.
  const bool is_partial = run.calls < parent.rows && 2 * run.calls >= parent.rows &&
                          run.end - run.start < run.calls * kLongestCycle;
  return is_partial ? Fit::kPartial : Fit::kNone;
}

// A shape that the session sends all the time fits now and then by chance, so it must first earn trust.
void Loops::judge(const Run& run, const Parent& parent, const Found& found) {
  constexpr int64_t kLeastTellingCalls = 4;
  constexpr int32_t kLeastTrust = -8, kNeededTrust = 2, kMostTrust = 4;
  if (run.calls < kLeastTellingCalls) return;
  const uint64_t pair = mix(run.fingerprint, parent.fingerprint);
  Trust& trust = trust_[pair % trust_.size()];
  if (trust.pair != pair >> 32) trust = {static_cast<uint32_t>(pair >> 32), 0};
  const Fit fit = fit_of(run, parent);
  const int32_t needed = !run.is_common ? 0 : fit == Fit::kExact ? kNeededTrust : kMostTrust;
  const bool is_loop = fit != Fit::kNone && trust.score >= needed;
  const int32_t change = is_loop ? kMostTrust : fit == Fit::kExact ? 1 : -2;
  trust.score = std::clamp(trust.score + change, kLeastTrust, kMostTrust);
  if (is_loop && run.calls >= kLeastCalls)
    found({run.fingerprint, parent.fingerprint, run.calls, run.end - run.start, run.sender.label()});
}

// Of parents that fit equally, the earliest counts: the later ones are mostly its eager loads.
void Loops::judge(const Run& run, const Found& found) {
  const Parent* best = nullptr;
  for (const Parent& parent : run.parents) {
    if (parent.rows != 0 && (best == nullptr || fit_of(run, parent) >= fit_of(run, *best))) best = &parent;
  }
  if (best != nullptr) judge(run, *best, found);
}

void Loops::end_all(const Found& found) {
  for (uint32_t index = 0; index < run_count_; ++index) judge(runs_[index], found);
  run_count_ = 0;
}

// For a step of another shape than the run's.
bool Loops::goes_on(Run& run, const Step& step, const Found& found) {
  const auto is_there = [](const Parent& parent) { return parent.rows != 0; };
  const auto again = std::ranges::find(run.parents, step.fingerprint, &Parent::fingerprint);
  const bool is_again = again != run.parents.end() && is_there(*again);
  // A query that comes again at once is itself in the loop, and so no parent of it.
  if (is_again && run.calls < kLeastCalls && std::ranges::count_if(run.parents, is_there) > 1) {
    again->rows = 0;
  } else if (is_again || turn_ - run.turn > kLongestGap) {
    judge(run, found);
    return false;
  }
  return true;
}

void Loops::start_run(const Step& step, const Sender& sender) {
  // It has just been remembered, which makes one more.
  constexpr int kCommon = 4;
  Run& run = runs_[run_count_];
  run.parents = parents_;
  bool has_parent = false;
  for (Parent& parent : run.parents) {
    if (parent.fingerprint == step.fingerprint) parent.rows = 0;
    has_parent |= parent.rows != 0;
  }
  if (!has_parent) return;
  run.fingerprint = step.fingerprint;
  run.calls = 1;
  run.start = step.start;
  run.end = step.end;
  run.turn = turn_;
  run.is_common = std::ranges::count(recent_, step.fingerprint) >= kCommon;
  run.sender = sender;
  run_count_ = run_count_ + 1;
}

void Loops::add_parent(const Step& step) {
  const auto replaced =
      std::ranges::find(parents_.begin(), parents_.end() - 1, step.fingerprint, &Parent::fingerprint);
  std::shift_right(parents_.begin(), replaced + 1, 1);
  parents_[0] = {step.fingerprint, step.rows_sent, turn_};
}

void Loops::follow(const Step& step, const Sender& sender, const Found& found) {
  if (step.start - last_end_ > kLongestPause) {
    end_all(found);
    parents_ = {};
  }
  remember(step);
  for (Parent& parent : parents_) {
    if (turn_ - parent.turn > kLongestGap) parent = {};
  }
  bool is_in_run = false;
  for (uint32_t index = run_count_; index-- > 0;) {
    Run& run = runs_[index];
    if (run.fingerprint == step.fingerprint && run.sender.id() == sender.id()) {
      is_in_run = true;
      ++run.calls;
      run.end = step.end;
      run.turn = turn_;
    } else if (!goes_on(run, step, found)) {
      run_count_ = run_count_ - 1;
      if (index != run_count_) run = runs_[run_count_];
    }
  }
  if (!is_in_run && run_count_ < runs_.size()) start_run(step, sender);
  if (step.rows_sent >= kLeastCalls) add_parent(step);
}

}  // namespace rk::stats
