#include "cli/report/shape.h"

#include <algorithm>

#include "cli/library.h"

namespace rk::cli {
namespace {

std::string_view take_name(std::string_view& names) {
  const std::string_view name = names.substr(0, names.find('\0'));
  names.remove_prefix(name.size() + 1);
  return name;
}

}  // namespace

void Figures::add(const rk_log_entry& call) {
  calls += call.is_call;
  errors += call.failed;
  if (!call.has_duration) return;
  total_ms = total_ms.value_or(0) + call.duration_ms;
  if (call.is_call && !call.failed) latencies.add(call.duration_ms);
}

void Figures::merge(const Figures& other) {
  calls += other.calls;
  errors += other.errors;
  if (other.total_ms) total_ms = total_ms.value_or(0) + *other.total_ms;
  latencies.merge(other.latencies);
  for (const Timeline::Point point : other.timeline.points()) timeline.add(point);
}

void Names::add(rk_bytes name) {
  if (name.size == 0 || has_more_) return;
  for (std::string_view rest = names_; !rest.empty();) {
    if (take_name(rest) == view(name)) return;
  }
  has_more_ = names_.size() + name.size >= kMaxBytes;
  if (!has_more_) names_.append(view(name)).push_back('\0');
}

std::vector<std::string> Names::list() const {
  std::vector<std::string> names;
  for (std::string_view rest = names_; !rest.empty();) names.emplace_back(take_name(rest));
  std::ranges::sort(names);
  if (has_more_) names.emplace_back("...");
  return names;
}

}  // namespace rk::cli
