#include "cli/input/filter.h"

#include <algorithm>

#include "cli/errors.h"
#include "cli/library.h"
#include "cli/output/words.h"

namespace rk::cli {
namespace {

std::optional<Time> time_option(const std::string& option, const std::optional<std::string>& text) {
  if (!text) return std::nullopt;
  if (const std::optional<Time> time = parse_time(*text)) return time;
  throw UsageError(option + ": \"" + *text +
                   "\" is not a time; write 2026-03-01, '2026-03-01 14:05' or 2026-03-01T14:05:00+01:00");
}

bool is_before(Time time, Time bound) {
  return (bound.offset ? time.microseconds : time.on_wall_clock()) < bound.microseconds;
}

}  // namespace

Filter::Filter(FilterOptions options)
    : options_(std::move(options)),
      since_(time_option("--since", options_.since)),
      until_(time_option("--until", options_.until)) {
  if (since_ && until_ && since_->offset.has_value() == until_->offset.has_value() &&
      since_->microseconds >= until_->microseconds) {
    throw UsageError("--since must be earlier than --until");
  }
}

bool Filter::accepts_time(const rk_log_entry& entry) {
  if (!since_ && !until_) return true;
  const std::optional<Time> time = time_of(entry);
  const bool needs_zone = (since_ && since_->offset) || (until_ && until_->offset);
  if (!time || (needs_zone && !time->offset)) {
    ++(time ? zone_ : time_).missing;
    return false;
  }
  return !(since_ && is_before(*time, *since_)) && (!until_ || is_before(*time, *until_));
}

bool Filter::accepts_name(const std::vector<std::string>& names, rk_bytes name, Field& field) {
  if (names.empty()) return true;
  field.missing += name.data == nullptr;
  return name.data != nullptr && std::ranges::find(names, view(name)) != names.end();
}

bool Filter::accepts(const rk_log_entry& entry) {
  const bool is_accepted = accepts_time(entry) &&
                           accepts_name(options_.databases, entry.database, database_) &&
                           accepts_name(options_.users, entry.user, user_) &&
                           accepts_name(options_.applications, entry.application, application_);
  ++seen_;
  accepted_ += is_accepted;
  return is_accepted;
}

void Filter::warn(Messages& messages) const {
  for (const Field& field : {time_, zone_, database_, user_, application_}) {
    if (field.missing == 0) continue;
    messages.warning("left out " + counted(field.missing, "statement") + " for which the log gives no " +
                     field.name);
  }
  if (seen_ > 0 && accepted_ == 0) messages.warning("no statement passes the filters");
}

std::vector<std::string> Filter::descriptions() const {
  std::vector<std::string> texts;
  if (since_) texts.push_back("since " + readable_time(*since_));
  if (until_) texts.push_back("until " + readable_time(*until_));
  if (!options_.databases.empty()) texts.push_back("database " + joined(options_.databases, " or "));
  if (!options_.users.empty()) texts.push_back("user " + joined(options_.users, " or "));
  if (!options_.applications.empty()) texts.push_back("application " + joined(options_.applications, " or "));
  return texts;
}

}  // namespace rk::cli
