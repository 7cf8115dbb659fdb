#include "cli/input/filter.h"

#include <algorithm>

#include "cli/errors.h"
#include "cli/library.h"
#include "cli/output/words.h"

namespace rk::cli {
namespace {

int64_t on_clock_of(Time time, Time bound) {
  if (!time.offset) return bound.on_wall_clock();
  return bound.microseconds - (bound.offset ? 0 : *time.offset * kSecond);
}

}  // namespace

std::optional<Filter::Bound> Filter::bound_of(const std::string& option,
                                              const std::optional<std::string>& text) {
  if (!text) return std::nullopt;
  if (const std::optional<Time> time = parse_time(*text)) return Bound{*time, std::nullopt};
  if (const std::optional<int64_t> ago = parse_period(*text)) {
    const Time present = now();
    return Bound{{present.microseconds - *ago, present.offset}, ago};
  }
  throw UsageError(option + ": \"" + *text +
                   "\" is not a time; write 1h, 2026-03-01, '2026-03-01 14:05' or 2026-03-01T14:05:00+01:00");
}

Filter::Filter(FilterOptions options)
    : options_(std::move(options)),
      since_(bound_of("--since", options_.since)),
      until_(bound_of("--until", options_.until)) {
  lets_all_pass_ = descriptions().empty();
  if (since_ && until_ && since_->time.offset.has_value() == until_->time.offset.has_value() &&
      since_->time.microseconds >= until_->time.microseconds) {
    throw UsageError("--since must be earlier than --until");
  }
}

std::optional<Window> Filter::bounds_for(const rk_log_entry& entry) {
  if (!since_ && !until_) return Window();
  const std::optional<Time> time = time_of(entry);
  if (!time) {
    time_.missing += is_statement_;
    return std::nullopt;
  }
  return Window{since_ ? on_clock_of(*time, since_->time) : INT64_MIN,
                until_ ? on_clock_of(*time, until_->time) : INT64_MAX};
}

bool Filter::accepts_name(const NameFilter& names, rk_bytes name, Field& field) const {
  if (!names.is_set()) return true;
  if (name.data != nullptr) return names.passes(view(name));
  (names.only.empty() ? field.not_excluded : field.missing) += is_statement_;
  return names.only.empty();
}

std::optional<Window> Filter::window_for(const rk_log_entry& entry) {
  if (lets_all_pass_) return Window();
  ++seen_;
  is_statement_ = entry.note == RK_LOG_NO_NOTE;
  const std::optional<Window> window = bounds_for(entry);
  if (!window) return std::nullopt;
  is_statement_ &= window->holds(entry.time);
  if (!accepts_name(options_.databases, entry.database, database_) ||
      !accepts_name(options_.users, entry.user, user_) ||
      !accepts_name(options_.applications, entry.application, application_))
    return std::nullopt;
  accepted_ += window->holds(entry.time);
  return window;
}

bool Filter::accepts(const rk_log_entry& entry) {
  const std::optional<Window> window = window_for(entry);
  return window && window->holds(entry.time);
}

void Filter::warn(Messages& messages, bool has_results) const {
  for (const Field& field : {time_, database_, user_, application_}) {
    if (field.not_excluded > 0) {
      messages.warning("kept " + counted(field.not_excluded, "statement") + " for which the log gives no " +
                       field.name);
    }
    if (field.missing == 0) continue;
    messages.warning("left out " + counted(field.missing, "statement") + " for which the log gives no " +
                     field.name);
  }
  if (seen_ > 0 && accepted_ == 0 && !has_results) messages.warning("no statement passes the filters");
}

std::vector<std::string> Filter::descriptions() const {
  std::vector<std::string> texts;
  if (since_) texts.push_back("since " + readable_time(since_->time));
  if (until_) texts.push_back("until " + readable_time(until_->time));
  const auto add = [&](const std::string& field, const NameFilter& names) {
    if (!names.only.empty()) texts.push_back(field + " " + joined(names.only, " or "));
    if (!names.excluded.empty()) texts.push_back(field + " other than " + joined(names.excluded, " or "));
  };
  add("database", options_.databases);
  add("user", options_.users);
  add("application", options_.applications);
  return texts;
}

}  // namespace rk::cli
