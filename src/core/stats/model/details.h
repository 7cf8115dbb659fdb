// A detail is a part of a shape's figures, such as those of one tenant. What no detail lists is the
// difference from the shape's own figures, so any detail can be dropped and the sums stay exact.
//
// A detail is known by its kind, a fingerprint that it is about (its subject), and a label, which is some
// fields with a zero byte between them:
//
//   kind     subject        label
//   error                   SQLSTATE
//   source                  kind, name
//   plan     the plan       its text
//   sender                  state, application, key, value, key, value...
//   loop     the parent     as for a sender
//   wait     the blocker    type, event, and if there is a blocker, as for a sender
#pragma once

#include <cstdint>
#include <span>
#include <string_view>

#include "core/hash/polynomial.h"
#include "core/stats/model/figures.h"
#include "core/stats/model/key.h"

namespace rk::stats {

// The values are part of the history's format.
enum DetailKind : uint8_t { kError, kSource, kPlan, kSender, kLoop, kWait, kDetailKinds };

template <Figure... kEach>
struct FigureList {
  static constexpr Figure kAll[sizeof...(kEach)] = {kEach...};

  // `packed` holds just these figures.
  static void add(int64_t* packed, const Figures& more) { (Figures::combine<kEach>(packed++, more), ...); }
};

// Calls `work` with the list of the figures that a kind of detail has.
template <class Work>
constexpr auto with_figures_of(DetailKind kind, Work&& work) {
  switch (kind) {
    case kError:
      return work(FigureList<kErrors, kTime, kLastSeen>());
    case kSource:
      return work(FigureList<kCalls, kErrors, kTime>());
    case kPlan:
      return work(FigureList<kPlanCalls, kPlanErrors, kPlanTime, kBlocksRead, kTempBytes, kMaxTime, kLastSeen,
                             kFirstSeen, kTraceRank, kTraceHigh, kTraceLow>());
    case kSender:
      return work(FigureList<kTime, kBlockingTime, kPauseTime>());
    case kLoop:
      return work(FigureList<kLoops, kLoopCalls, kLoopTime, kMaxLoopCalls>());
    default:
      return work(FigureList<kWaitTime>());
  }
}

constexpr std::span<const Figure> figures_of(DetailKind kind) {
  return with_figures_of(kind, [](auto list) { return std::span<const Figure>(list.kAll); });
}

// How much a shape or a detail matters, in microseconds. Quick calls matter too if they are many.
inline double weight_of(const Figures& figures) {
  const int64_t time = std::max({figures[kTime], figures[kPlanTime], figures[kWaitTime], figures[kLoopTime],
                                 figures[kBlockingTime], figures[kPauseTime]});
  return static_cast<double>(time) +
         kMillisecond * (static_cast<double>(figures[kCalls]) + 10 * static_cast<double>(figures[kErrors]));
}

inline uint64_t hash_of(std::string_view text) {
  Interrupt never;
  return hash::polynomial(text, never);
}

inline uint64_t detail_id(DetailKind kind, uint64_t subject, uint64_t label_hash) {
  // A plan's text follows from its fingerprint.
  return mix(subject + kind, kind == kPlan ? 0 : label_hash);
}

// Takes the first field off a label.
inline std::string_view take_field(std::string_view& label) {
  const std::string_view field = label.substr(0, label.find('\0'));
  label.remove_prefix(std::min(field.size() + 1, label.size()));
  return field;
}

inline std::string_view first_field(std::string_view label) { return take_field(label); }

// Details compete for room only within their list. Each kind of source has one of its own.
inline uint32_t list_of(DetailKind kind, std::string_view label) {
  return kind == kSource ? static_cast<uint32_t>(hash_of(first_field(label))) | 1U << 31 : uint32_t{kind};
}

// A detail that a call or a sample counts in.
struct Mention {
  DetailKind kind;
  uint32_t list;
  uint64_t id;
  uint64_t subject;
  std::string_view label;

  static Mention of(DetailKind kind, uint64_t subject, std::string_view label) {
    return {kind, list_of(kind, label), detail_id(kind, subject, kind == kPlan ? 0 : hash_of(label)), subject,
            label};
  }
};

}  // namespace rk::stats
