#include "cli/report/causes.h"

#include "cli/output/safe_text.h"

namespace rk::cli {

void ErrorCauses::add(const ErrorCause& cause, uint64_t errors, Seen seen, size_t most) {
  const std::hash<std::string> hash;
  ErrorCause& own = causes_.at(31 * hash(cause.sqlstate) + hash(cause.group), most, [&] { return cause; });
  own.errors += errors;
  own.seen.add(seen);
}

std::vector<ErrorCause> ErrorCauses::list(uint64_t all_errors) const {
  std::vector<ErrorCause> causes = causes_.top(kListedCauses);
  for (const ErrorCause& cause : causes) all_errors -= std::min(cause.errors, all_errors);
  if (all_errors > 0) causes.push_back({"", "(other errors)", "", all_errors});
  return causes;
}

std::string error_words(const ErrorCause& cause) {
  return cause.sqlstate + (cause.sqlstate.empty() || cause.message.empty() ? "" : " ") + cause.message;
}

std::string holder_words(const Blocker& blocker) {
  if (blocker.waits == 0) {
    return std::string(blocker.is_idle.value_or(false) ? "an idle transaction" : "a session") +
           (blocker.application.empty() ? "" : " of " + blocker.application) + " that took the lock with";
  }
  if (!blocker.is_idle) return "a transaction whose last logged statement was";
  return *blocker.is_idle ? "an idle transaction whose last statement was" : "a session that was running";
}

Sources::Id Sources::id_of(size_t kind, std::string_view name) {
  return {kind,
          std::hash<std::string_view>()(name.size() > kMaxNameBytes ? cut_to(name, kMaxNameBytes) : name)};
}

bool Sources::add(Id id, std::string_view name, uint64_t calls, uint64_t errors, double ms, size_t most) {
  bool is_new = false;
  Sender& sender = of_kind(id.kind).at(id.hash, most, [&] {
    is_new = true;
    return Sender{std::string(cut_to(name, kMaxNameBytes))};
  });
  sender.calls += calls;
  sender.errors += errors;
  sender.total_ms += ms;
  return is_new;
}

void Sources::trim(size_t most) {
  for (Tally<Sender>& senders : kinds_) senders.trim(most);
}

size_t Sources::bytes() const {
  size_t bytes = 0;
  for (const Tally<Sender>& senders : kinds_) bytes += sizeof senders + senders.bytes();
  return bytes;
}

std::vector<SourcesOfKind> Sources::list(const std::vector<std::string>& kinds, const Sender& all) const {
  std::vector<SourcesOfKind> lists;
  for (size_t kind = 0; kind < kinds_.size(); ++kind) {
    std::vector<Sender> senders = kinds_[kind].top(kListedCauses);
    if (senders.empty()) continue;
    // Equals come by name, and not by their hashes.
    std::ranges::sort(senders, [](const Sender& left, const Sender& right) {
      return left.weights() != right.weights() ? left.weights() > right.weights() : left.name < right.name;
    });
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
