#include "cli/report/findings.h"

#include <algorithm>
#include <cctype>
#include <map>

#include "cli/library.h"
#include "cli/output/words.h"
#include "cli/report/report.h"
#include "core/stats/findings/findings.h"

namespace rk::cli {
namespace {

constexpr size_t kLabelCharacters = 110;
// Below this, no call is worth asking why it was slow.
constexpr double kSlowMs = 1000;

std::string waits_behind(const Blocker& blocker) {
  const std::string who = blocker.waits > 0 ? counted(blocker.waits, "call") : "calls";
  const std::string longest = blocker.waits > 1 ? ", the longest " + duration(blocker.longest_ms) + "," : "";
  return at_least(blocker.is_partial) + who + " waited " + duration(blocker.wait_ms) +
         (blocker.waits != 1 ? " in all" : "") + longest + " behind " + holder_words(blocker) + ": " +
         abbreviated(blocker.label, kLabelCharacters);
}

class Finder {
 public:
  explicit Finder(const Report& report)
      : report_(report), most_of_a_kind_(report.options.format == "html" ? 10 : 2) {
    for (const auto& [fingerprint, shape] : report.totals.shapes()) shapes_.push_back(&shape);
    std::ranges::sort(shapes_, {}, &Shape::fingerprint);
  }

  std::vector<Finding> find() {
    if (report_.is_of_servers()) add_incidents();
    add_lock_waits();
    if (!report_.is_of_servers()) add_incidents();
    add_errors();
    add_heaviest();
    add_temp_files();
    add_lone_errors("errors", "error", report_.totals.error_messages);
    add_lone_errors("fatal", "FATAL message", report_.totals.fatal_messages);
    if (!report_.is_of_servers()) add_advice();
    return findings_;
  }

 private:
  std::string label_of(const Shape& shape) const {
    const std::optional<std::string_view> text = report_.text_of(shape);
    return text ? abbreviated(*text, kLabelCharacters) : "shape " + hex(shape.fingerprint);
  }

  template <class Item>
  std::span<const Item> first_few(const std::vector<Item>& all) const {
    return std::span(all).first(std::min(all.size(), most_of_a_kind_));
  }

  // A log tells the moments themselves, and a server the periods in which the shape had that figure.
  Seen time_of(Seen logged, uint64_t fingerprint, stats::Figure figure) const {
    if (!report_.is_of_servers()) return logged;
    Periods& periods = report_.totals.periods;
    const std::unordered_set<stats::Key, stats::Key::Hash> keys = {{fingerprint}};
    Seen seen;
    for (size_t index = 0; index < periods.size(); ++index) {
      const stats::Period period = periods.at(index, {.texts = false, .only = &keys});
      const stats::Account* account = period.find({fingerprint});
      if (account != nullptr && account->figures[figure] > 0) seen.add({period.span.start, period.span.end});
    }
    return seen;
  }

  // Unless the core has told it already.
  void add(Finding finding) {
    const auto is_same = [&](const Finding& other) {
      return other.kind == finding.kind && other.fingerprint == finding.fingerprint;
    };
    if (std::ranges::none_of(report_.reading.incidents, is_same)) tell(std::move(finding));
  }

  void tell(Finding finding) {
    if (finding.seen.is_known()) {
      const std::string first = report_.totals.time_of_day(finding.seen.first);
      const std::string last = report_.totals.time_of_day(finding.seen.last);
      finding.message.insert(0,
                             first == last ? "At " + first + ", " : "From " + first + " to " + last + ", ");
    }
    finding.message[0] = static_cast<char>(std::toupper(finding.message[0]));
    findings_.push_back(std::move(finding));
  }

  void add_incidents() {
    for (Finding finding : report_.reading.incidents) {
      const Shape* shape = report_.totals.find(finding.fingerprint);
      const std::string label =
          shape != nullptr ? label_of(*shape) : abbreviated(finding.text, kLabelCharacters);
      if (!label.empty()) finding.message += " The statement: " + label;
      tell(std::move(finding));
    }
  }

  // Null if none has any.
  template <class Measure>
  const Shape* with_most(Measure measure) const {
    const auto of_shape = [&](const Shape* shape) { return measure(shape->figures); };
    const auto most = std::ranges::max_element(shapes_, {}, of_shape);
    return most != shapes_.end() && of_shape(*most) > 0 ? *most : nullptr;
  }

  std::vector<Blocker> all_blockers() const {
    std::map<uint64_t, Blocker> merged;
    for (const Shape* shape : shapes_) {
      for (const Blocker& blocker : shape->blockers.top(SIZE_MAX)) {
        const auto [slot, is_new] = merged.try_emplace(blocker.key(), blocker);
        if (is_new) continue;
        Blocker& sum = slot->second;
        sum.waits += blocker.waits;
        sum.wait_ms += blocker.wait_ms;
        sum.longest_ms = std::max(sum.longest_ms, blocker.longest_ms);
        sum.seen.add(blocker.seen);
        sum.is_partial |= blocker.is_partial;
      }
    }
    // A server's samples also catch the brief waits of any busy table.
    const double least_ms =
        report_.is_of_servers() ? std::max(250.0, 100 * report_.totals.seconds().value_or(0)) : 0;
    std::vector<Blocker> blockers;
    for (const auto& [key, blocker] : merged) {
      if (blocker.wait_ms > least_ms) blockers.push_back(blocker);
    }
    std::ranges::stable_sort(blockers, std::greater(), &Blocker::wait_ms);
    return blockers;
  }

  void add_lock_waits() {
    const std::vector<Blocker> blockers = all_blockers();
    double explained_ms = 0;
    for (const Blocker& blocker : blockers) explained_ms += blocker.wait_ms;
    for (const Blocker& blocker : first_few(blockers)) {
      add({"lock", blocker.fingerprint, time_of(blocker.seen, blocker.fingerprint, stats::kBlockingTime),
           blocker.wait_ms, waits_behind(blocker)});
    }
    lacks_holders_ = explained_ms < report_.overall.lock_wait_ms / 2;
    const Shape* shape = with_most([](const Figures& f) { return f.lock_waits > 0 ? f.lock_wait_ms : 0; });
    if (shape == nullptr || !lacks_holders_) return;
    const Figures& figures = shape->figures;
    add({"lock", shape->fingerprint, figures.waited, figures.lock_wait_ms,
         counted(figures.lock_waits, "wait") + " for a lock took " + duration(figures.lock_wait_ms) +
             (figures.lock_waits > 1 ? " in all: " : ": ") + label_of(*shape)});
  }

  void add_errors() {
    std::vector<std::pair<ErrorCause, const Shape*>> causes;
    for (const Shape* shape : shapes_) {
      if (shape->figures.errors == 0) continue;
      ErrorCause cause = shape->error_causes.list(shape->figures.errors).front();
      lacks_sqlstates_ |= cause.sqlstate.empty();
      causes.emplace_back(std::move(cause), shape);
    }
    std::ranges::stable_sort(causes, std::greater(), [](const auto& found) { return found.first.errors; });
    for (const auto& [cause, shape] : first_few(causes)) {
      add({"errors", shape->fingerprint, time_of(cause.seen, shape->fingerprint, stats::kErrors),
           std::nullopt,
           at_least(cause.is_partial) + counted(cause.errors, "call") + " failed with " + error_words(cause) +
               ", in: " + label_of(*shape)});
    }
  }

  // Time spent waiting is the holder's doing. A log has only the long waits.
  void add_heaviest() {
    const auto own_ms = [](const Figures& f) {
      return std::max((f.calls > 0 ? f.total_ms.value_or(0) : f.busy_ms) - f.lock_wait_ms, 0.0);
    };
    const Shape* shape = with_most(own_ms);
    if (shape == nullptr) return;
    const Figures& figures = shape->figures;
    if (figures.calls == 0 && figures.total_ms.value_or(0) == 0 && own_ms(figures) >= kSlowMs) {
      return add({"heaviest",
                  shape->fingerprint,
                  {},
                  std::nullopt,
                  "Calls that ended later, if at all, ran for " + duration(own_ms(figures)) +
                      " in all: " + label_of(*shape)});
    }
    if (shapes_.size() < 2 || figures.calls == 0) return;
    double all_ms = own_ms(report_.totals.dropped());
    for (const Shape* other : shapes_) all_ms += own_ms(other->figures);
    all_ms = std::max(all_ms - report_.totals.repeated_ms(), own_ms(figures));
    const std::string aside = report_.overall.lock_wait_ms == 0 ? ""
                              : report_.is_of_servers()         ? ", not counting waits for locks"
                                                                : ", not counting logged waits for locks";
    add({"heaviest",
         shape->fingerprint,
         {},
         std::nullopt,
         counted(figures.calls, "call") + main_source_of(*shape) + " took " + duration(own_ms(figures)) +
             ", " + grouped(100 * own_ms(figures) / all_ms) + "% of all time" + aside + ": " +
             label_of(*shape)});
  }

  // The most particular one that has most of the time.
  std::string main_source_of(const Shape& shape) const {
    std::string words;
    for (const auto& [kind, senders] : report_.sources_of(shape)) {
      const Sender& first = senders.front();
      const bool tells = senders.size() > 1 || kind == "application";
      if (tells && first.name && first.total_ms > shape.figures.total_ms.value_or(0) / 2)
        words = std::string(senders.size() > 1 ? ", with most of their time" : "") + " from " + kind + " " +
                *first.name + (senders.size() > 1 ? "," : "");
    }
    return words;
  }

  void add_temp_files() {
    const Shape* shape = with_most([](const Figures& f) { return f.temp_bytes; });
    if (shape == nullptr) return;
    const Figures& figures = shape->figures;
    add({"spill", shape->fingerprint, time_of(figures.spilled, shape->fingerprint, stats::kTempBytes),
         std::nullopt,
         size_words(figures.temp_bytes) + " went to " +
             (figures.temp_files > 0 ? counted(figures.temp_files, "temporary file") : "temporary files") +
             ", for: " + label_of(*shape)});
  }

  void add_lone_errors(const char* kind, const char* noun, const Totals::LoneErrors& errors) {
    const std::vector<ErrorCause> causes = errors.list();
    if (causes.empty()) return;
    Seen seen;
    for (const ErrorCause& cause : causes) seen.add(cause.seen);
    add({kind, 0, seen, std::nullopt,
         counted(errors.count, noun) + " had no statement" +
             (causes.size() > 1 ? ", " + grouped(static_cast<double>(causes[0].errors)) + " of them" : "") +
             ": " + error_words(causes[0])});
  }

  void add_advice() {
    const Figures& all = report_.overall;
    const bool has_slow_calls = all.latencies.max_ms().value_or(0) >= kSlowMs;
    std::vector<std::string> settings;
    if (has_slow_calls && all.lock_waits == 0) settings.emplace_back("log_lock_waits = on, for waits");
    if (has_slow_calls && all.temp_files == 0) settings.emplace_back("log_temp_files = 0, for sorts on disk");
    if (lacks_holders_)
      settings.emplace_back("log_min_duration_statement = 0 and %p in log_line_prefix, for who held a lock");
    if (lacks_sqlstates_) settings.emplace_back("sqlstate=%e in log_line_prefix, for the codes of errors");
    if (!settings.empty())
      add({.kind = "advice",
           .message = "These would tell more, if they are not set: " + joined(settings, "; ") + "."});
  }

  const Report& report_;
  size_t most_of_a_kind_;
  std::vector<const Shape*> shapes_;
  std::vector<Finding> findings_;
  bool lacks_holders_ = false;
  bool lacks_sqlstates_ = false;
};

}  // namespace

std::string without_times(std::string_view message) {
  const size_t comma = message.find(", ");
  return std::string(comma != message.npos ? message.substr(comma + 2) : message);
}

std::vector<Finding> incidents_in(Periods& periods, int64_t since) {
  Interrupt never;
  std::vector<Finding> findings;
  for (stats::Finding& found : stats::find_findings(
           periods, since, [](int64_t) { return ""; }, never)) {
    findings.push_back({std::string(found.kind),
                        found.shape.fingerprint,
                        {found.started, found.ended},
                        found.lost / stats::kMillisecond,
                        without_times(found.message),
                        std::move(found.text.bytes)});
  }
  return findings;
}

std::vector<Finding> findings_of(const Report& report) { return Finder(report).find(); }

}  // namespace rk::cli
