#include "cli/report/shape.h"

#include <algorithm>

namespace rk::cli {
namespace {

std::string_view take_name(std::string_view& names) {
  const std::string_view name = names.substr(0, names.find('\0'));
  names.remove_prefix(name.size() + 1);
  return name;
}

}  // namespace

void Figures::add_temp_files(uint64_t files, uint64_t bytes) {
  temp_files += files;
  temp_bytes += std::min(bytes, UINT64_MAX - temp_bytes);
}

void Figures::merge(const Figures& other) {
  calls += other.calls;
  errors += other.errors;
  if (other.total_ms) total_ms = total_ms.value_or(0) + *other.total_ms;
  cursor_fetches += other.cursor_fetches;
  lock_waits += other.lock_waits;
  lock_wait_ms += other.lock_wait_ms;
  add_temp_files(other.temp_files, other.temp_bytes);
  latencies.merge(other.latencies);
  busy_ms += other.busy_ms;
  waited.add(other.waited);
  spilled.add(other.spilled);
}

void Names::add(std::string_view name) {
  const bool is_first = names_.starts_with(name) && names_[name.size()] == '\0';
  if (is_first || name.empty() || has_more_) return;
  for (std::string_view rest = names_; !rest.empty();) {
    if (take_name(rest) == name) return;
  }
  has_more_ = names_.size() + name.size() >= kMaxBytes;
  if (!has_more_) names_.append(name).push_back('\0');
}

std::vector<std::string> Names::list() const {
  std::vector<std::string> names;
  for (std::string_view rest = names_; !rest.empty();) names.emplace_back(take_name(rest));
  std::ranges::sort(names);
  if (has_more_) names.emplace_back("...");
  return names;
}

}  // namespace rk::cli
