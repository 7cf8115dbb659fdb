// Adds a log's calls and notes to the totals.
#pragma once

#include <cstdint>
#include <string>
#include <unordered_map>
#include <vector>

#include "cli/report/totals.h"
#include "rk_fingerprint/log.h"

namespace rk::cli {

class FromLog {
 public:
  static constexpr size_t kMaxExampleBytes = 16 << 10;

  FromLog(const Options& options, uint32_t folds, Totals& totals);

  void add(const rk_log_entry& entry);

  // What a reader must know of this log's figures.
  std::vector<std::string> notes() const;

 private:
  void add_call(Shape& shape, const rk_log_entry& call);
  static void add_note(Figures& figures, const rk_log_entry& note);
  void add_blockers(Shape& shape, const rk_log_entry& wait) const;
  void add_sources(Shape& shape, const rk_log_entry& call);
  void add_time(Figures& figures, const rk_log_entry& call);
  const ErrorCause& cause_of(const rk_log_entry& entry);
  const std::string& schema_in(std::string_view query);

  const Options& options_;
  uint32_t folds_;
  bool merges_schemas_;
  Totals& totals_;
  std::unordered_map<uint64_t, std::string> schemas_;  // By the fingerprint without folds.
  std::string last_error_;
  ErrorCause last_cause_;
  uint64_t calls_without_time_ = 0;
  // Some calls are known only from auto_explain or pgaudit, which also log those inside functions.
  bool may_have_nested_calls_ = false;
};

}  // namespace rk::cli
