#include "cli/server/senders.h"

#include <algorithm>

namespace rk::cli {
namespace {

using namespace stats;

// What one filter leaves of an account.
struct Part {
  Account passing;  // With the sources that pass.
  int64_t unlisted_calls = 0;
  SenderFilter::Share share = SenderFilter::kAll;
};

Part part_of(const Account& account, std::string_view kind, const NameFilter& names) {
  Part part;
  if (!names.is_set()) return part;
  const int64_t calls = account.figures[kCalls];
  part.unlisted_calls = calls;
  for (const Detail* source : account.details_of(kSource)) {
    std::string_view name = source->label;
    if (take_field(name) != kind) continue;
    part.unlisted_calls -= std::min(part.unlisted_calls, source->figures[kCalls]);
    if (!names.passes(name)) continue;
    part.passing.figures.add(source->figures);
    part.passing.detail(kSource, 0, source->label) = *source;
  }
  // Samples have no sender. As in a log, a filter that only excludes keeps what it cannot judge.
  const int64_t passing = part.passing.figures[kCalls];
  if (calls == 0 ? !names.only.empty() : passing < calls)
    part.share = passing + part.unlisted_calls > 0 ? SenderFilter::kSome : SenderFilter::kNone;
  return part;
}

// A kind of transaction has its senders' applications, but no users.
bool has_passing_sender(const Account& transaction, const NameFilter& applications) {
  return std::ranges::any_of(transaction.details_of(kSender), [&](const Detail* sender) {
    std::string_view label = sender->label;
    take_field(label);
    return applications.passes(first_field(label));
  });
}

}  // namespace

SenderFilter::SenderFilter(const FilterOptions& options, const Period& whole) : options_(options) {
  for (const auto& [key, account] : whole.accounts) {
    if (key.is_transaction) continue;
    shares_[key] = std::min(part_of(account, "user", options.users).share,
                            part_of(account, "application", options.applications).share);
  }
  for (const auto& [key, account] : whole.accounts) {
    if (!key.is_transaction) continue;
    const std::vector<uint64_t> shapes = shapes_in_transaction(account.text);
    const bool passes = !shapes.empty() && std::ranges::none_of(shapes, [&](uint64_t shape) {
      return share_of(shape) == kNone;
    }) && (!options.applications.is_set() || has_passing_sender(account, options.applications));
    shares_[key] = passes ? kAll : kNone;
  }
}

SenderFilter::Share SenderFilter::share_of(uint64_t fingerprint) const {
  const auto found = shares_.find({fingerprint});
  return found != shares_.end() ? found->second : kNone;
}

Account SenderFilter::narrowed(const Key& key, const Account& account) {
  Part users = part_of(account, "user", options_.users);
  Part applications = part_of(account, "application", options_.applications);
  if (account.figures[kCalls] == 0 || users.share == kNone || applications.share == kNone) return {};
  if (users.share == kAll && applications.share == kAll) return account;
  Part& chosen = users.share == kSome ? users : applications;
  const bool are_both_mixed = users.share == applications.share;
  const int64_t doubtful = !are_both_mixed
                               ? chosen.unlisted_calls
                               : std::min(users.passing.figures[kCalls] + users.unlisted_calls,
                                          applications.passing.figures[kCalls] + applications.unlisted_calls);
  doubtful_calls_ += doubtful;
  if (doubtful > 0) doubtful_.insert(key.fingerprint);
  if (are_both_mixed) return {};
  chosen.passing.figures[kBusyTime] = chosen.passing.figures[kTime];
  return std::move(chosen.passing);
}

Period SenderFilter::apply(const Period& period) {
  Period kept{period.span, {}};
  for (const auto& [key, account] : period.accounts) {
    const auto found = shares_.find(key);
    const Share share = found != shares_.end() ? found->second : kNone;
    Account& own = kept.accounts[key] = share == kAll    ? account
                                        : share == kSome ? narrowed(key, account)
                                                         : Account();
    // Another shape may name it as its blocker or parent.
    own.text = account.text;
  }
  return kept;
}

}  // namespace rk::cli
