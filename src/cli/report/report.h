// All that a report says, in whatever format.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "cli/options.h"
#include "cli/output/messages.h"
#include "cli/output/records.h"
#include "cli/report/comparison.h"
#include "cli/report/findings.h"
#include "cli/report/totals.h"

namespace rk::cli {

struct Reading {
  uint64_t files = 0;
  uint64_t servers = 0;
  std::vector<std::string> filters{};
  std::vector<std::string> errors{};
  std::vector<std::string> warnings{};
  std::vector<std::string> notes{};
  std::vector<Finding> incidents{};
};

struct Report {
  Report(const Options& options, const Totals& totals, Reading reading, Baseline* baseline);

  // Every text of a query passes through these, which withhold what may hold values.
  std::optional<std::string_view> text_of(const Shape& shape) const;
  std::optional<std::string_view> text_of(const ChangedShape& shape) const;
  std::vector<std::string> tables_of(const Shape& shape) const;
  std::vector<SourcesOfKind> sources_of(const Shape& shape) const;

  // Servers keep no messages, and count neither waits nor files. Logs have no plans or loops.
  bool is_of_servers() const { return reading.servers > 0; }

  std::optional<double> time_share(const Figures& figures) const;
  std::optional<double> call_share(const Figures& figures) const;

  // What a reader must know so as not to be misled.
  std::vector<std::string> notes() const;

  const Options& options;
  const Totals& totals;
  Reading reading;
  Figures overall;
  size_t top;
  std::vector<const Shape*> rows;
  std::optional<Comparison> comparison;
  std::vector<Finding> findings;
};

// In the format that the options ask for.
void write_report(const Report& report, Output& out, Messages& messages);
void write_text(const Report& report, size_t columns, Output& out);
void write_csv(const Report& report, Output& out);
void write_json(const Report& report, Output& out);
void write_html(const Report& report, Output& out);

}  // namespace rk::cli
