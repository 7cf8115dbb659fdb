// Why a shape failed or waited, and who sent it.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "cli/report/top_list.h"

namespace rk::cli {

struct ErrorCause {
  std::string sqlstate;  // Empty if it is not known.
  std::string message;
  std::string group{};  // Errors that differ only in their values have the same.
  uint64_t errors = 0;

  size_t bytes() const { return sizeof(*this) + message.size() + group.size(); }
};

class ErrorCauses {
 public:
  void add(const ErrorCause& cause, uint64_t errors);

  // The commonest first. A last one has those of `all_errors` that are not listed.
  std::vector<ErrorCause> list(uint64_t all_errors) const;
  size_t bytes() const { return causes_.bytes(); }

 private:
  TopList<ErrorCause> causes_;
};

// The last statement of a session that held a lock.
struct Blocker {
  uint64_t fingerprint;
  std::optional<bool> is_idle;
  std::string label{};
  uint64_t waits = 0;
  double wait_ms = 0;

  size_t bytes() const { return sizeof(*this) + label.size(); }
};

// "23505 duplicate key ..."
std::string error_words(const ErrorCause& cause);
// "an idle transaction whose last statement was"
std::string holder_words(const Blocker& blocker);

struct Sender {
  std::optional<std::string> name;  // Nothing for the rest.
  uint64_t calls = 0;
  uint64_t errors = 0;
  double total_ms = 0;

  size_t bytes() const { return sizeof(*this) + name.value_or("").size(); }
};

struct SourcesOfKind {
  std::string kind;
  std::vector<Sender> sources;  // The heaviest first.
};

class Sources {
 public:
  static constexpr size_t kMaxNameBytes = 63;

  // `kind` is a number from Totals::kind_named. True if the name was not listed.
  bool add(size_t kind, std::string_view name, uint64_t calls, uint64_t errors, double ms);

  // Each kind ends with what is left of `all`.
  std::vector<SourcesOfKind> list(const std::vector<std::string>& kinds, const Sender& all) const;
  size_t bytes() const;

 private:
  TopList<Sender> users_;  // Kind 0, which nearly every call has.
  std::vector<TopList<Sender>> other_kinds_;
};

}  // namespace rk::cli
