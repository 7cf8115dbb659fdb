#include "cli/report/totals.h"

#include <algorithm>
#include <array>
#include <tuple>
#include <unordered_set>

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

Totals::Totals(const Options& options)
    : max_shapes_(options.max_shapes),
      room_(std::clamp(max_shapes_, kDefaultMaxShapes, SIZE_MAX / kRoomPerShape) * kRoomPerShape) {}

Shape& Totals::add_shape(uint64_t fingerprint, std::string_view text) {
  if (shapes_.size() >= max_shapes_) make_room();
  Shape& shape = shapes_[fingerprint];
  shape.fingerprint = fingerprint;
  shape.text = cut_to(text, kMaxTextBytes);
  shape.is_text_cut = shape.text.size() < text.size();
  shape.is_partial = may_have_dropped(fingerprint);
  return shape;
}

void Totals::cover(Time time) {
  zone_.learn(time);
  if (!first_time_ || time.microseconds < first_time_->microseconds) first_time_ = time;
  if (!last_time_ || time.microseconds > last_time_->microseconds) last_time_ = time;
}

std::string Totals::time_of_day(int64_t moment) const {
  return cli::time_of_day(zone_.at(moment), seconds().value_or(0) > 86'400);
}

const Shape* Totals::find(uint64_t fingerprint) const {
  const auto found = shapes_.find(fingerprint);
  return found != shapes_.end() ? &found->second : nullptr;
}

size_t Totals::kind_named(std::string_view kind) {
  const size_t index = std::ranges::find(kinds_, kind) - kinds_.begin();
  if (index == kinds_.size()) kinds_.emplace_back(kind);
  return index;
}

// True if that leaves enough room.
bool Totals::shorten_lists() {
  const size_t enough = room_ / 4 * 3;
  while (bytes_ > enough && most_causes_ > 2 * kListedCauses) {
    most_causes_ /= 2;
    bytes_ = 0;
    for (auto& [fingerprint, shape] : shapes_) {
      shape.sources.trim(most_causes_);
      shape.error_causes.trim(most_causes_);
      shape.blockers.trim(most_causes_);
      bytes_ += shape.counted_bytes = shape.bytes();
    }
  }
  return bytes_ <= enough;
}

void Totals::make_room() {
  const std::array rankings = {ranked(shapes_, [](const Figures& f) { return f.total_ms.value_or(0); }),
                               ranked(shapes_, [](const Figures& f) { return f.calls; }),
                               ranked(shapes_, [](const Figures& f) { return f.errors; }),
                               ranked(shapes_, [](const Figures& f) { return f.lock_waits + f.temp_files; })};
  std::unordered_set<uint64_t> kept;
  bytes_ = 0;
  for (size_t rank = 0; rank < shapes_.size(); ++rank) {
    for (const auto& ranking : rankings) {
      if (rank >= ranking.size() || kept.size() >= max_shapes_ / 2) continue;
      const size_t bytes = bytes_ + ranking[rank]->counted_bytes;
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
  if (sum.total_ms) sum.total_ms = std::max(*sum.total_ms - repeated_ms_, 0.0);
  return sum;
}

std::optional<double> Totals::seconds() const {
  if (!first_time_ || !last_time_) return std::nullopt;
  return static_cast<double>(last_time_->microseconds - first_time_->microseconds) / kSecond;
}

}  // namespace rk::cli
