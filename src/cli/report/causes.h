// Why a shape failed or waited, and who sent it. An item that `is_partial` may have had more than it shows.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "cli/report/tally.h"

namespace rk::cli {

// A report lists so many of each kind for a shape.
inline constexpr size_t kListedCauses = 16;

// From the first moment at which something happened to the last, in microseconds since 1970.
struct Seen {
  int64_t first = INT64_MAX;
  int64_t last = INT64_MIN;

  bool is_known() const { return first <= last; }
  void add(Seen more) { *this = {std::min(first, more.first), std::max(last, more.last)}; }
};

struct ErrorCause {
  std::string sqlstate;  // Empty if it is not known.
  std::string message;
  std::string group{};  // Errors that differ only in their values have the same.
  uint64_t errors = 0;
  Seen seen{};
  bool is_partial = false;

  std::array<uint64_t, 1> weights() const { return {errors}; }
  size_t bytes() const { return sizeof(*this) + message.size() + group.size(); }
};

class ErrorCauses {
 public:
  void add(const ErrorCause& cause, uint64_t errors, Seen seen, size_t most);

  // The commonest first. A last one has those of `all_errors` that are not listed.
  std::vector<ErrorCause> list(uint64_t all_errors) const;
  void trim(size_t most) { causes_.trim(most); }
  size_t bytes() const { return causes_.bytes(); }

 private:
  Tally<ErrorCause> causes_;
};

using Tags = std::vector<std::pair<std::string, std::string>>;

// The statement that took a lock. A log tells only the last one of the session that held it.
struct Blocker {
  uint64_t fingerprint;  // 0 if a server does not know it.
  std::optional<bool> is_idle;
  std::string label{};
  uint64_t waits = 0;  // Servers do not count them.
  double wait_ms = 0;
  double longest_ms = 0;
  Seen seen{};
  std::string application{};
  Tags tags{};
  bool is_partial = false;

  uint64_t key() const { return fingerprint + (is_idle ? 1 + *is_idle : 0); }
  std::array<double, 2> weights() const { return {wait_ms, static_cast<double>(waits)}; }
  size_t bytes() const { return sizeof(*this) + label.size(); }
};

// "23505 duplicate key ..."
std::string error_words(const ErrorCause& cause);
// "an idle transaction whose last statement was"
std::string holder_words(const Blocker& blocker);
// "at least " for what is partial.
inline std::string at_least(bool is_partial) { return is_partial ? "at least " : ""; }

struct Sender {
  std::optional<std::string> name;  // Nothing for the rest.
  uint64_t calls = 0;
  uint64_t errors = 0;
  double total_ms = 0;
  bool is_partial = false;

  std::array<double, 3> weights() const {
    return {total_ms, static_cast<double>(calls), static_cast<double>(errors)};
  }
  size_t bytes() const { return sizeof(*this) + name.value_or("").size(); }
};

struct SourcesOfKind {
  std::string kind;
  std::vector<Sender> sources;  // The heaviest first.
};

class Sources {
 public:
  static constexpr size_t kMaxNameBytes = 63;

  // `kind` is a number from Totals::kind_named.
  struct Id {
    size_t kind;
    uint64_t hash;
  };

  static Id id_of(size_t kind, std::string_view name);

  // True if the name was not there.
  bool add(Id id, std::string_view name, uint64_t calls, uint64_t errors, double ms, size_t most);
  void doubt(size_t kind) { of_kind(kind).doubt(); }

  // Each kind ends with what is left of `all`.
  std::vector<SourcesOfKind> list(const std::vector<std::string>& kinds, const Sender& all) const;
  void trim(size_t most);
  size_t bytes() const;

 private:
  Tally<Sender>& of_kind(size_t kind) {
    if (kind >= kinds_.size()) kinds_.resize(kind + 1);
    return kinds_[kind];
  }

  std::vector<Tally<Sender>> kinds_;
};

}  // namespace rk::cli
