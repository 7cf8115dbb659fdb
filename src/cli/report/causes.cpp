#include "cli/report/causes.h"

#include <tuple>

#include "cli/output/safe_text.h"

namespace rk::cli {

void ErrorCauses::add(const ErrorCause& cause, uint64_t errors) {
  const auto matches = [&](const ErrorCause& other) {
    return other.sqlstate == cause.sqlstate && other.group == cause.group;
  };
  causes_.add(static_cast<double>(errors), matches, [&] { return cause; }).errors += errors;
}

std::vector<ErrorCause> ErrorCauses::list(uint64_t all_errors) const {
  std::vector<ErrorCause> causes = causes_.sorted(&ErrorCause::errors);
  for (const ErrorCause& cause : causes) all_errors -= std::min(cause.errors, all_errors);
  if (all_errors > 0) causes.push_back({"", "(other errors)", "", all_errors});
  return causes;
}

std::string error_words(const ErrorCause& cause) {
  return cause.sqlstate + (cause.sqlstate.empty() || cause.message.empty() ? "" : " ") + cause.message;
}

std::string holder_words(const Blocker& blocker) {
  if (!blocker.is_idle) return "a transaction whose last logged statement was";
  return *blocker.is_idle ? "an idle transaction whose last statement was" : "a session that was running";
}

bool Sources::add(size_t kind, std::string_view name, uint64_t calls, uint64_t errors, double ms) {
  // What a call weighs where the log has no durations.
  constexpr double kLeastMs = 0.001;
  if (name.size() > kMaxNameBytes) name = cut_to(name, kMaxNameBytes);
  if (kind > 0 && kind > other_kinds_.size()) other_kinds_.resize(kind);
  TopList<Sender>& list = kind == 0 ? users_ : other_kinds_[kind - 1];
  bool is_new = false;
  Sender& sender = list.add(
      ms + kLeastMs * static_cast<double>(calls), [&](const Sender& other) { return other.name == name; },
      [&] {
        is_new = true;
        return Sender{std::string(name)};
      });
  sender.calls += calls;
  sender.errors += errors;
  sender.total_ms += ms;
  return is_new;
}

size_t Sources::bytes() const {
  size_t bytes = users_.bytes();
  for (const TopList<Sender>& list : other_kinds_) bytes += list.bytes();
  return bytes;
}

std::vector<SourcesOfKind> Sources::list(const std::vector<std::string>& kinds, const Sender& all) const {
  std::vector<SourcesOfKind> lists;
  for (size_t kind = 0; kind <= other_kinds_.size(); ++kind) {
    std::vector<Sender> senders = (kind == 0 ? users_ : other_kinds_[kind - 1]).sorted([](const Sender& one) {
      return std::tuple(one.total_ms, one.calls);
    });
    if (senders.empty()) continue;
    Sender rest = all;
    for (const Sender& sender : senders) {
      rest.calls -= std::min(sender.calls, rest.calls);
      rest.errors -= std::min(sender.errors, rest.errors);
      rest.total_ms -= std::min(sender.total_ms, rest.total_ms);
    }
    if (rest.calls > 0) senders.push_back(rest);
    lists.push_back({kinds[kind], std::move(senders)});
  }
  return lists;
}

}  // namespace rk::cli
