#include "cli/report/totals.h"

#include <algorithm>
#include <array>
#include <tuple>
#include <unordered_set>

#include "cli/library.h"
#include "cli/output/safe_text.h"

namespace rk::cli {
namespace {

constexpr size_t kDroppedMarks = 1 << 24;

// Those that have some of the measure, with the most first.
template <class Measure>
std::vector<const Shape*> ranked(const std::unordered_map<uint64_t, Shape>& shapes, Measure measure) {
  std::vector<std::tuple<double, uint64_t, const Shape*>> keys;
  for (const auto& [fingerprint, shape] : shapes) {
    const auto value = static_cast<double>(measure(shape.figures));
    if (value > 0) keys.emplace_back(-value, fingerprint, &shape);
  }
  std::ranges::sort(keys);
  std::vector<const Shape*> ranking;
  ranking.reserve(keys.size());
  for (const auto& key : keys) ranking.push_back(std::get<const Shape*>(key));
  return ranking;
}

}  // namespace

Totals::Totals(const Options& options, uint32_t folds)
    : folds_(folds),
      keeps_examples_(options.examples),
      keeps_timelines_(options.format == "html"),
      max_shapes_(options.max_shapes),
      room_(std::clamp(max_shapes_, kDefaultMaxShapes, SIZE_MAX / kRoomPerShape) * kRoomPerShape) {}

void Totals::add(const rk_log_entry& call) {
  if (bytes_ > room_) make_room();
  Shape& shape = shape_of(view(call.query));
  bytes_ -= shape.bytes();
  shape.figures.add(call);
  shape.has_syntax_error |= call.syntax_error;
  shape.users.add(call.user);
  shape.databases.add(call.database);
  shape.applications.add(call.application);
  add_time(shape, call);
  if (keeps_examples_) add_example(shape, call);
  bytes_ += shape.bytes();
  may_have_nested_calls_ |= call.phase == RK_LOG_PLAN || call.phase == RK_LOG_AUDIT;
}

Shape& Totals::shape_of(std::string_view query) {
  const uint64_t fingerprint = fingerprint_of(query, folds_);
  if (const auto found = shapes_.find(fingerprint); found != shapes_.end()) return found->second;
  if (shapes_.size() >= max_shapes_) make_room();
  const std::string text = normalized(query, folds_);
  Shape& shape = shapes_[fingerprint];
  shape.fingerprint = fingerprint;
  shape.text = cut_to(text, kMaxTextBytes);
  shape.is_text_cut = shape.text.size() < text.size();
  shape.is_partial = may_have_dropped(fingerprint);
  bytes_ += shape.bytes();
  return shape;
}

void Totals::add_time(Shape& shape, const rk_log_entry& call) {
  const std::optional<Time> time = time_of(call);
  if (!time) {
    calls_without_time_ += call.is_call;
    return;
  }
  if (!first_time_) axis_offset_ = time->offset;
  if (!first_time_ || time->microseconds < first_time_->microseconds) first_time_ = time;
  if (!last_time_ || time->microseconds > last_time_->microseconds) last_time_ = time;
  if (!keeps_timelines_) return;
  const int64_t wall = Time{time->microseconds, time->offset ? axis_offset_ : std::nullopt}.on_wall_clock();
  if (const int64_t factor = axis_.include(wall); factor > 1) {
    for (auto& [fingerprint, other] : shapes_) other.figures.timeline.widen(factor);
    dropped_.timeline.widen(factor);
  }
  shape.figures.timeline.add(
      {axis_.interval_of(wall), call.is_call, call.has_duration ? call.duration_ms : 0});
}

void Totals::add_example(Shape& shape, const rk_log_entry& call) {
  const std::optional<double> ms = call.has_duration ? std::optional(call.duration_ms) : std::nullopt;
  if (!shape.example.empty() && ms <= shape.example_ms) return;
  std::string example(cut_to(view(call.query), kMaxExampleBytes));
  if (example.size() < call.query.size) example += "...";
  shape.example.swap(example);
  shape.example_ms = ms;
}

void Totals::make_room() {
  const std::array rankings = {ranked(shapes_, [](const Figures& f) { return f.total_ms.value_or(0); }),
                               ranked(shapes_, [](const Figures& f) { return f.calls; }),
                               ranked(shapes_, [](const Figures& f) { return f.errors; })};
  std::unordered_set<uint64_t> kept;
  bytes_ = 0;
  for (size_t rank = 0; rank < shapes_.size(); ++rank) {
    for (const auto& ranking : rankings) {
      if (rank >= ranking.size() || kept.size() >= max_shapes_ / 2) continue;
      const size_t bytes = bytes_ + ranking[rank]->bytes();
      if (bytes <= room_ / 2 && kept.insert(ranking[rank]->fingerprint).second) bytes_ = bytes;
    }
  }
  dropped_marks_.resize(kDroppedMarks);
  std::erase_if(shapes_, [&](const auto& item) {
    if (kept.contains(item.first)) return false;
    dropped_.merge(item.second.figures);
    dropped_marks_[item.first % kDroppedMarks] = true;
    return true;
  });
}

bool Totals::may_have_dropped(uint64_t fingerprint) const {
  return has_dropped() && dropped_marks_[fingerprint % kDroppedMarks];
}

Figures Totals::overall() const {
  Figures sum = dropped_;
  for (const auto& [fingerprint, shape] : shapes_) sum.merge(shape.figures);
  return sum;
}

std::optional<double> Totals::seconds() const {
  if (!first_time_ || !last_time_) return std::nullopt;
  return static_cast<double>(last_time_->microseconds - first_time_->microseconds) / kSecond;
}

}  // namespace rk::cli
