// The report for a terminal: a line of figures for each shape, and its text below.
#include <algorithm>
#include <array>
#include <map>

#include "cli/library.h"
#include "cli/output/safe_text.h"
#include "cli/output/words.h"
#include "cli/report/columns.h"
#include "cli/report/report.h"

namespace rk::cli {
namespace {

constexpr std::string_view kWithheld = "(failed with a syntax error; --examples shows the text)";
constexpr std::array<std::string_view, 6> kChangeTitles = {"New",    "Gone",          "Failing",
                                                           "Slower", "More frequent", "Better"};
constexpr size_t kMaxOfEachCause = 3;
constexpr size_t kMinColumns = 40;
constexpr size_t kMaxLinesOfQuery = 3;
constexpr size_t kIndent = 4;

using Cells = std::vector<std::string>;

std::string milliseconds(std::optional<double> ms) { return ms ? grouped(*ms, *ms < 1000 ? 3 : 0) : "-"; }
std::string whole(uint64_t count) { return grouped(static_cast<double>(count)); }

std::string percentage(std::optional<double> share) {
  if (!share) return "-";
  return *share > 0 && *share < 0.0005 ? "<0.1%" : grouped(*share * 100, 1) + "%";
}

template <class Item>
std::span<const Item> first_few(const std::vector<Item>& all) {
  return std::span(all).first(std::min(all.size(), kMaxOfEachCause));
}

// A plan's nodes, from the top.
std::string on_one_line(std::string_view plan) {
  std::vector<std::string> nodes;
  for (size_t start = 0, end = 0; (start = plan.find_first_not_of(" \n", end)) != plan.npos;)
    nodes.emplace_back(plan.substr(start, (end = plan.find('\n', start)) - start));
  return joined(nodes, " > ");
}

class TextWriter {
 public:
  TextWriter(const Report& report, size_t columns, Output& out)
      : report_(report),
        columns_(columns == 0 ? SIZE_MAX : std::max(columns, kMinColumns)),
        out_(out),
        shows_timed_(report.overall.is_partly_timed()) {}

  void write() {
    write_summary();
    if (!report_.rows.empty()) write_table();
    if (!report_.totals.transactions.empty()) write_transactions();
    if (report_.comparison) {
      for (const Change change : kChanges) write_changes(*report_.comparison, change);
    }
  }

 private:
  void write_wrapped(std::string_view raw, size_t indent, size_t max_lines = SIZE_MAX, size_t hang = 0) {
    const std::string safe = for_terminal(raw);
    const size_t room = columns_ - indent - hang;
    std::string_view text = safe;
    for (size_t lines = 1; !text.empty(); ++lines) {
      const bool is_cut = text.size() > room && lines == max_lines;
      std::string_view line = cut_to(text, is_cut ? room - 4 : room);
      if (line.size() < text.size()) {
        if (const size_t space = line.rfind(' '); space > room / 2) line = line.substr(0, space);
      }
      out_ << std::string(indent + (lines > 1 ? hang : 0), ' ') << line << (is_cut ? " ...\n" : "\n");
      if (is_cut) return;
      text.remove_prefix(line.size());
      if (text.starts_with(' ')) text.remove_prefix(1);
    }
  }

  void write_query(std::optional<std::string_view> text, bool is_cut) {
    std::string shown(!text ? kWithheld : text->empty() ? "(empty)" : *text);
    // Lines break between words, so not all of each is used.
    if (text && columns_ != SIZE_MAX)
      shown = abbreviated(shown, kMaxLinesOfQuery * (columns_ - kIndent) * 5 / 6);
    write_wrapped(is_cut ? shown + " ..." : shown, kIndent, kMaxLinesOfQuery);
  }

  void write_summary() {
    const Totals& totals = report_.totals;
    const Figures& all = report_.overall;
    std::string line = counted(all.calls, "call") + " of " + (totals.has_dropped() ? "more than " : "") +
                       counted(totals.shapes().size(), "shape") + ", " + counted(all.errors, "error");
    if (all.total_ms) line += ", " + milliseconds(all.total_ms) + " ms";
    write_wrapped(line + (report_.is_of_servers() ? ", on " : ", in ") +
                      (report_.is_of_servers() ? counted(report_.reading.servers, "server")
                                               : counted(report_.reading.files, "file")),
                  0);
    const std::optional<Time> first = totals.first_time();
    const std::optional<Time> last = totals.last_time();
    if (first && last) write_wrapped("From " + readable_time(*first) + " to " + readable_time(*last), 0);
    if (!report_.reading.filters.empty()) write_wrapped("Only " + joined(report_.reading.filters, ", "), 0);
    if (!report_.options.folds.empty()) write_wrapped("Folds: " + joined(report_.options.folds, ", "), 0);
    for (const std::string& note : report_.notes()) write_wrapped("Note: " + note, 0);
    if (!report_.findings.empty()) write_findings();
  }

  void write_findings() {
    constexpr size_t kMaxOfEachKind = 3;
    out_ << "\nFindings\n";
    std::map<std::string_view, size_t> counts;
    size_t left_out = 0;
    for (const Finding& finding : report_.findings) {
      const bool is_shown = ++counts[finding.kind] <= kMaxOfEachKind || report_.options.top == 0;
      if (is_shown) write_wrapped("- " + finding.message, 0, SIZE_MAX, 2);
      left_out += !is_shown;
    }
    if (left_out > 0)
      write_wrapped("--top 0 shows " + counted(left_out, "lesser finding") + " of these kinds too.", 0);
  }

  bool shows(const Column& column) const { return shows_timed_ || column.name != kTimedColumn; }

  Cells cells_of(const Figures& figures, size_t rank) const {
    const std::string mark = figures.is_partly_timed() ? "*" : "";
    Cells cells = {std::to_string(rank), percentage(report_.overall.total_ms ? report_.time_share(figures)
                                                                             : report_.call_share(figures))};
    for (const Column& column : kColumns) {
      if (shows(column))
        cells.push_back(column.ms != nullptr ? milliseconds(column.ms(figures)) + mark
                                             : whole(column.count(figures)));
    }
    return cells;
  }

  void write_table() {
    Cells headings = {"#", "share"};
    for (const Column& column : kColumns) {
      if (shows(column)) headings.emplace_back(column.name);
    }
    std::vector<size_t> widths(headings.size(), 2);
    const auto measure = [&](const Cells& cells) {
      for (size_t i = 0; i < cells.size(); ++i) widths[i] = std::max(widths[i], cells[i].size());
    };
    const auto write_cells = [&](const Cells& cells) {
      for (size_t i = 0; i < cells.size(); ++i) {
        out_ << std::string(widths[i] - cells[i].size() + (i == 0 ? 0 : 2), ' ') << cells[i];
      }
      out_ << "\n";
    };
    const std::vector<const Shape*>& rows = report_.rows;
    measure(headings);
    for (size_t i = 0; i < rows.size(); ++i) measure(cells_of(rows[i]->figures, i + 1));

    out_ << "\n";
    write_wrapped(
        "Top " + counted(rows.size(), "shape") + " by " +
            (report_.options.order == "total" && !report_.overall.total_ms ? "calls"
                                                                           : report_.options.order) +
            (report_.overall.total_ms ? ". Times are in ms, and the share is of all time."
                                      : ". The share is of all calls."),
        0);
    out_ << "\n";
    write_cells(headings);
    for (size_t i = 0; i < rows.size(); ++i) {
      write_cells(cells_of(rows[i]->figures, i + 1));
      write_details(*rows[i]);
      if (i + 1 < rows.size()) out_ << "\n";
    }
  }

  void write_details(const Shape& shape) {
    write_query(report_.text_of(shape), shape.is_text_cut);
    std::vector<std::string> facts = {hex(shape.fingerprint)};
    const auto add = [&](const std::string& label, const std::vector<std::string>& names) {
      if (!names.empty()) facts.push_back(label + ": " + joined(names, ", "));
    };
    if (shape.is_partial) facts.emplace_back("partial");
    if (report_.comparison) add("since the baseline", report_.comparison->changes_of(shape));
    add("tables", report_.tables_of(shape));
    add("users", shape.users.list());
    add("databases", shape.databases.list());
    write_wrapped(joined(facts, "  "), kIndent);
    write_causes(shape);
    if (shape.figures.is_partly_timed()) {
      write_wrapped("* of " + counted(shape.figures.latencies.calls(), "timed call") + " only", kIndent);
    }
    if (report_.options.examples) {
      // A long query must not crowd out its parameters.
      const size_t parameters = std::min(shape.example.rfind("\n-- $1 = "), shape.example.size());
      for (std::string part :
           {"example: " + shape.example.substr(0, parameters), shape.example.substr(parameters)}) {
        std::ranges::replace_if(
            part, [](char c) { return c == '\n' || c == '\r' || c == '\t'; }, ' ');
        if (!part.empty()) write_wrapped(part.substr(part.starts_with(' ')), kIndent, kMaxLinesOfQuery);
      }
    }
  }

  void write_cause(const std::string& line) { write_wrapped(line, kIndent, SIZE_MAX, 2); }

  void write_causes(const Shape& shape) {
    const Figures& figures = shape.figures;
    const std::vector<ErrorCause> causes = shape.error_causes.list(figures.errors);
    for (const ErrorCause& cause : first_few(causes))
      write_cause(at_least(cause.is_partial) + counted(cause.errors, "error") + ": " + error_words(cause));
    if (figures.calls == 0 && figures.load_ms() > 0 && figures.total_ms.value_or(0) == 0)
      write_cause("ran for " + duration(figures.load_ms()) + " in all, and no call ended");
    if (figures.lock_waits > 0)
      write_cause(counted(figures.lock_waits, "wait") + " for a lock: " + duration(figures.lock_wait_ms));
    for (const Blocker& blocker : shape.blockers.top(kMaxOfEachCause)) {
      write_cause(at_least(blocker.is_partial) +
                  (blocker.waits > 0 ? counted(blocker.waits, "wait") : duration(blocker.wait_ms)) +
                  " behind " + holder_words(blocker) + ": " + blocker.label);
    }
    if (figures.temp_bytes > 0 || figures.temp_files > 0) {
      write_cause(
          (figures.temp_files > 0 ? counted(figures.temp_files, "temporary file") : "temporary files") +
          ": " + size_words(figures.temp_bytes));
    }
    write_server_details(shape);
    for (const auto& [kind, senders] : report_.sources_of(shape)) {
      // The line above has these.
      const bool is_known =
          kind == "user" || (kind == "schema" && !report_.is_of_servers() && report_.options.folds.empty());
      if (senders.size() > 1 || !is_known) write_senders(kind, senders, figures);
    }
  }

  void write_senders(const std::string& kind, const std::vector<Sender>& senders, const Figures& figures) {
    const Sender* most_failed = &*std::ranges::max_element(senders, {}, &Sender::errors);
    std::vector<std::string> parts;
    for (const Sender& sender : senders) {
      if (parts.size() >= kMaxOfEachCause && &sender != most_failed) continue;
      parts.push_back(
          sender.name.value_or("others") + " (" + at_least(sender.is_partial) +
          counted(sender.calls, "call") +
          (sender.errors > 0 && senders.size() > 1 ? ", " + counted(sender.errors, "error") : "") +
          (figures.total_ms ? ", " + duration(sender.total_ms) : "") + ")");
    }
    write_cause(kind + ": " + joined(parts, ", ") + (senders.size() > parts.size() ? ", ..." : ""));
  }

  void write_server_details(const Shape& shape) {
    std::vector<std::string> waits;
    for (const Wait& wait : first_few(shape.waits))
      waits.push_back(wait_name(wait.type, wait.event) + " " + duration(wait.ms));
    if (!waits.empty()) write_cause("sampled: " + joined(waits, ", "));
    // One plan says little, and takes room.
    for (const Plan& plan : shape.plans.size() > 1 ? first_few(shape.plans) : std::span<const Plan>()) {
      write_wrapped("plan of " + counted(plan.figures[stats::kPlanCalls], "call") + ", mean " +
                        duration(plan.mean_ms()) + ": " + on_one_line(plan.text),
                    kIndent, kMaxLinesOfQuery, 2);
    }
    for (const Loop& loop : first_few(shape.loops)) {
      write_wrapped(counted(loop.figures[stats::kLoopCalls], "call") + " in " +
                        counted(loop.figures[stats::kLoops], "loop") +
                        " over the rows of: " + loop.parent_text,
                    kIndent, kMaxLinesOfQuery, 2);
    }
  }

  void write_transactions() {
    constexpr size_t kMostKinds = 5, kMostStatements = 5;
    const std::vector<Transaction>& all = report_.totals.transactions;
    out_ << "\nTransactions that took the most time\n";
    for (const Transaction& kind : std::span(all).first(std::min({all.size(), kMostKinds, report_.top}))) {
      const stats::Figures& figures = kind.figures;
      out_ << "\n";
      write_wrapped(counted(figures[stats::kCalls], "transaction") +
                        (kind.application.empty() ? "" : " of " + kind.application) + ", " +
                        counted(figures[stats::kErrors], "rollback") + ", " +
                        duration(ms_of(figures, stats::kTime)) + " in all, of which " +
                        duration(ms_of(figures, stats::kIdleTime)) + " idle",
                    2);
      for (const std::string& text :
           std::span(kind.texts).first(std::min(kind.texts.size(), kMostStatements)))
        write_wrapped(text, kIndent, 1);
      if (kind.texts.size() > kMostStatements)
        write_wrapped("and " + counted(kind.texts.size() - kMostStatements, "other statement"), kIndent);
    }
  }

  // With `seconds`, it gives the rate too.
  static std::string calls_and_mean(uint64_t calls, uint64_t errors, uint64_t timed,
                                    std::optional<double> mean_ms, std::optional<double> seconds) {
    std::string text = counted(calls, "call");
    if (seconds) text += " (" + grouped(static_cast<double>(calls) * 60 / *seconds, 1) + " a minute)";
    if (errors > 0) text += ", " + counted(errors, "error");
    if (!mean_ms) return text;
    return text + ", mean " + milliseconds(mean_ms) + " ms" +
           (timed < calls ? " of " + whole(timed) + " timed" : "");
  }

  void write_changes(const Comparison& comparison, Change change) {
    const std::vector<ChangedShape>& shapes = comparison.shapes(change);
    const auto if_needed = [&](std::optional<double> seconds) {
      return comparison.spans_differ() ? seconds : std::nullopt;
    };
    out_ << "\n"
         << kChangeTitles[change] << " since the baseline: " << counted(shapes.size(), "shape") << "\n";
    for (const ChangedShape& shape : std::span(shapes).first(std::min(report_.top, shapes.size()))) {
      std::vector<std::string> parts = {hex(shape.fingerprint)};
      if (shape.ratio)
        parts.push_back(change == kBetter ? percentage(shape.ratio) + " of the time"
                                          : grouped(*shape.ratio, 1) + " times");
      if (const EarlierShape* before = shape.before) {
        parts.push_back("was: " + calls_and_mean(before->calls, before->errors, before->timed_calls,
                                                 before->mean_ms, if_needed(comparison.baseline().seconds)));
      }
      if (shape.now != nullptr) {
        const Figures& now = shape.now->figures;
        parts.push_back("now: " + calls_and_mean(now.calls, now.errors, now.latencies.calls(),
                                                 now.latencies.mean_ms(),
                                                 if_needed(report_.totals.seconds())));
      }
      write_wrapped(joined(parts, "  "), 2);
      write_query(report_.text_of(shape), false);
      if (shape.is_altered)
        write_wrapped("was: " + shape.before->text.value_or(""), kIndent, kMaxLinesOfQuery);
    }
    if (shapes.size() > report_.top)
      out_ << "  and " << counted(shapes.size() - report_.top, "other") << "\n";
  }

  const Report& report_;
  size_t columns_;
  Output& out_;
  bool shows_timed_;
};

}  // namespace

void write_text(const Report& report, size_t columns, Output& out) {
  TextWriter(report, columns, out).write();
}

}  // namespace rk::cli
