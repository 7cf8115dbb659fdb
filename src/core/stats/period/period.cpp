#include "core/stats/period/period.h"

#include <algorithm>
#include <cstring>

namespace rk::stats {
namespace {

constexpr size_t kMostDetailsOfAKind = 256;

void add_counts(Account& sum, const Account& more) {
  if (more.latencies.empty()) return;
  int64_t* counts = sum.counts();
  for (size_t bucket = 0; bucket < kBuckets; ++bucket)
    counts[bucket] = plus(counts[bucket], more.latencies[bucket]);
}

void add_account(Account& sum, const Account& more, const Parts& parts) {
  sum.figures.add(more.figures);
  if (parts.texts) sum.text.offer(more.text.bytes, more.text.is_confirmed, more.text.encoding);
  if (parts.latencies) add_counts(sum, more);
  for (const auto& [id, detail] : more.details) {
    if (!parts.has(detail.kind)) continue;
    const auto [place, is_new] = sum.details.try_emplace(id, detail);
    if (!is_new) place->second.figures.add(detail.figures);
  }
}

void subtract_account(Account& later, const Account& earlier, bool is_same) {
  later.figures.subtract(earlier.figures);
  for (size_t bucket = 0; bucket < std::min(later.latencies.size(), earlier.latencies.size()); ++bucket)
    later.latencies[bucket] -= std::min(later.latencies[bucket], earlier.latencies[bucket]);
  for (const auto& [id, then] : earlier.details) {
    const auto now = later.details.find(id);
    if (now == later.details.end() || (!is_same && then.kind != kError)) continue;
    // One that has lost its place and found a new one counts from then, so it is never too high.
    const Figure first = figures_of(then.kind)[0];
    if (now->second.figures[first] >= then.figures[first]) now->second.figures.subtract(then.figures);
  }
}

void shrink_details(Account& account) {
  if (account.details.size() <= 2 * kMostDetailsOfAKind * kDetailKinds) return;
  Account kept;
  for (uint8_t kind = 0; kind < kDetailKinds; ++kind) {
    std::vector<const Detail*> details = account.details_of(DetailKind{kind});
    details.resize(std::min(details.size(), kMostDetailsOfAKind));
    for (const Detail* detail : details) kept.detail(detail->kind, detail->subject, detail->label) = *detail;
  }
  account.details = std::move(kept.details);
}

}  // namespace

void Text::offer(std::string_view other, bool is_other_confirmed, uint8_t other_encoding) {
  if (bytes.empty()) encoding = other_encoding;
  if (other.empty() || !(bytes.empty() || is_other_confirmed > is_confirmed)) return;
  *this = {std::string(other), is_other_confirmed, other_encoding};
}

std::vector<uint64_t> shapes_in_transaction(const Text& text) {
  std::vector<uint64_t> shapes(text.bytes.size() / sizeof(uint64_t));
  if (!shapes.empty()) std::memcpy(shapes.data(), text.bytes.data(), shapes.size() * sizeof(uint64_t));
  return shapes;
}

int64_t* Account::counts() {
  latencies.resize(kBuckets);
  return latencies.data();
}

Detail& Account::detail(DetailKind kind, uint64_t subject, std::string_view label, uint64_t label_hash) {
  const uint64_t id = detail_id(kind, subject, label_hash);
  if (const auto found = details.find(id); found != details.end()) return found->second;
  return details.emplace(id, Detail{kind, subject, std::string(label), {}}).first->second;
}

Detail& Account::detail(DetailKind kind, uint64_t subject, std::string_view label) {
  return detail(kind, subject, label, hash_of(label));
}

std::vector<const Detail*> Account::details_of(DetailKind kind) const {
  std::vector<const Detail*> found;
  for (const auto& [id, detail] : details) {
    if (detail.kind == kind && !detail.figures.is_empty()) found.push_back(&detail);
  }
  std::sort(found.begin(), found.end(), [](const Detail* left, const Detail* right) {
    const double first = weight_of(left->figures), second = weight_of(right->figures);
    return first != second ? first > second
                           : std::tie(left->label, left->subject) < std::tie(right->label, right->subject);
  });
  return found;
}

void Account::add(const Account& more) { add_account(*this, more, Parts::all()); }

void Account::absorb(const Account& evicted) {
  add_account(*this, evicted, {.texts = false, .latencies = true, .detail_kinds = 1U << kError});
}

void Span::add(const Span& other) {
  *this = *this == Span()
              ? other
              : Span{std::min(start, other.start), std::max(end, other.end), plus(recorded, other.recorded)};
}

const Account* Period::find(const Key& key) const {
  const auto found = accounts.find(key);
  return found != accounts.end() ? &found->second : nullptr;
}

std::string_view Period::text_of(const Key& key) const {
  const Account* account = find(key);
  return account != nullptr ? std::string_view(account->text.bytes) : std::string_view();
}

void Period::add(const Period& more, const Parts& parts) {
  span.add(more.span);
  for (const auto& [key, account] : more.accounts) {
    if (parts.has(key)) add_account(accounts[key], account, parts);
  }
}

void Period::subtract(const Period& earlier) {
  for (const auto& [key, then] : earlier.accounts) {
    auto now = accounts.find(key);
    // A shape that was evicted and came back was first seen later.
    const bool is_same = now != accounts.end() && now->second.figures[kCalls] >= then.figures[kCalls] &&
                         (key.is_rest() || then.figures[kFirstSeen] == 0 ||
                          now->second.figures[kFirstSeen] <= then.figures[kLastSeen]);
    if (!is_same) now = accounts.find(key.rest());
    if (now == accounts.end()) now = accounts.find({kNoFingerprint, kNoDatabase, key.is_transaction});
    if (now != accounts.end()) subtract_account(now->second, then, is_same);
  }
  span = {earlier.span.end, span.end, span.end - earlier.span.end};
}

void Period::shrink(size_t most) {
  if (accounts.size() > 2 * most) {
    std::vector<std::pair<double, Key>> order;
    for (const auto& [key, account] : accounts) {
      if (!key.is_rest()) order.emplace_back(weight_of(account.figures), key);
    }
    std::sort(order.begin(), order.end());
    order.resize(order.size() - std::min(order.size(), most));
    for (const auto& [weight, key] : order) {
      const auto evicted = accounts.extract(key);
      accounts[key.rest()].absorb(evicted.mapped());
    }
  }
  for (auto& [key, account] : accounts) shrink_details(account);
}

std::vector<Key> Period::keys_without_text() const {
  std::vector<Key> keys;
  const auto check = [&](const Key& key) {
    const Account* account = find(key);
    if (!key.is_rest() && (account == nullptr || account->text.can_improve())) keys.push_back(key);
  };
  for (const auto& [key, account] : accounts) {
    check(key);
    if (key.is_transaction) {
      for (const uint64_t shape : shapes_in_transaction(account.text)) check(key.shape(shape));
    }
    for (const auto& [id, detail] : account.details) {
      if (detail.kind == kLoop || detail.kind == kWait) check(key.shape(detail.subject));
    }
  }
  return keys;
}

Period Timeline::sum(size_t first, size_t last, const Parts& parts) {
  // Shrinking looks at every account, which costs about as much as adding a period.
  constexpr size_t kPeriodsBetweenShrinks = 16;
  Period sum;
  for (size_t index = first; index < last; ++index) {
    add_to(sum, index, parts);
    if ((index - first) % kPeriodsBetweenShrinks == 0 || sum.accounts.size() > 3 * most_accounts)
      sum.shrink(most_accounts);
  }
  if (parts.texts) complete(sum);
  return sum;
}

size_t Timeline::end_of_step(size_t first, Time step) const {
  const Time begin = round_down(span(first).start, step);
  size_t last = first + 1;
  while (last < size() && round_down(span(last).start, step) == begin) ++last;
  return last;
}

}  // namespace rk::stats
