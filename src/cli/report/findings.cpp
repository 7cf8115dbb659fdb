// The sentences with which a report opens.
#include <algorithm>
#include <map>
#include <tuple>

#include "cli/library.h"
#include "cli/output/words.h"
#include "cli/report/report.h"

namespace rk::cli {
namespace {

constexpr size_t kLabelCharacters = 110;
constexpr size_t kMaxOfEachKind = 2;
// Below this, no call is worth asking why it was slow.
constexpr double kSlowMs = 1000;

class Finder {
 public:
  explicit Finder(const Report& report) : report_(report) {
    for (const auto& [fingerprint, shape] : report.totals.shapes()) shapes_.push_back(&shape);
    std::ranges::sort(shapes_, {}, &Shape::fingerprint);
  }

  std::vector<std::string> find() {
    add_lock_waits();
    add_errors();
    add_heaviest();
    add_temp_files();
    add_fatal_messages();
    if (!report_.is_live()) add_advice();
    return findings_;
  }

 private:
  std::string label_of(const Shape& shape) const {
    const std::optional<std::string_view> text = report_.text_of(shape);
    return text ? abbreviated(*text, kLabelCharacters) : "shape " + hex(shape.fingerprint);
  }

  // Null if none has any.
  template <class Measure>
  const Shape* with_most(Measure measure) const {
    const auto of_shape = [&](const Shape* shape) { return measure(shape->figures); };
    const auto most = std::ranges::max_element(shapes_, {}, of_shape);
    return most != shapes_.end() && of_shape(*most) > 0 ? *most : nullptr;
  }

  void add_lock_waits() {
    std::map<std::pair<uint64_t, std::optional<bool>>, Blocker> merged;
    for (const Shape* shape : shapes_) {
      for (const Blocker& blocker : shape->blockers.sorted(&Blocker::waits)) {
        const auto [slot, is_new] = merged.try_emplace({blocker.fingerprint, blocker.is_idle}, blocker);
        if (is_new) continue;
        slot->second.waits += blocker.waits;
        slot->second.wait_ms += blocker.wait_ms;
      }
    }
    std::vector<Blocker> blockers;
    for (const auto& [key, blocker] : merged) {
      if (blocker.wait_ms > 0) blockers.push_back(blocker);
    }
    std::ranges::stable_sort(blockers, std::greater(), &Blocker::wait_ms);
    double explained_ms = 0;
    for (const Blocker& blocker : blockers) explained_ms += blocker.wait_ms;
    for (const Blocker& blocker : std::span(blockers).first(std::min(blockers.size(), kMaxOfEachKind))) {
      findings_.push_back(counted(blocker.waits, "call") + " waited " + duration(blocker.wait_ms) +
                          " behind " + holder_words(blocker) + ": " +
                          abbreviated(blocker.label, kLabelCharacters));
    }
    lacks_holders_ = explained_ms < report_.overall.lock_wait_ms / 2;
    if (const Shape* shape = with_most([](const Figures& f) { return f.lock_wait_ms; });
        shape != nullptr && lacks_holders_) {
      findings_.push_back(counted(shape->figures.lock_waits, "wait") + " for a lock took " +
                          duration(shape->figures.lock_wait_ms) + ": " + label_of(*shape));
    }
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
    for (const auto& [cause, shape] : std::span(causes).first(std::min(causes.size(), kMaxOfEachKind)))
      findings_.push_back(counted(cause.errors, "call") + " failed with " + error_words(cause) +
                          ", in: " + label_of(*shape));
  }

  // Time spent waiting is the holder's doing.
  void add_heaviest() {
    const auto own_ms = [](const Figures& f) {
      return std::max(f.total_ms.value_or(0) - f.lock_wait_ms, 0.0);
    };
    const Shape* shape = with_most(own_ms);
    if (shape == nullptr || shapes_.size() < 2 || shape->figures.calls == 0) return;
    double all_ms = own_ms(report_.totals.dropped());
    for (const Shape* other : shapes_) all_ms += own_ms(other->figures);
    findings_.push_back(counted(shape->figures.calls, "call") + main_source_of(*shape) + " took " +
                        duration(own_ms(shape->figures)) + ", " +
                        grouped(100 * own_ms(shape->figures) / all_ms) + "% of all time" +
                        (report_.overall.lock_waits > 0 ? " outside waits for locks: " : ": ") +
                        label_of(*shape));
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
    findings_.push_back(size_words(shape->figures.temp_bytes) + " went to " +
                        counted(shape->figures.temp_files, "temporary file") + ", for: " + label_of(*shape));
  }

  void add_fatal_messages() {
    const std::vector<ErrorCause> causes = report_.totals.fatal_causes();
    if (causes.empty()) return;
    findings_.push_back(
        counted(report_.totals.fatal_count(), "FATAL message") + " had no statement" +
        (causes.size() > 1 ? ", " + grouped(static_cast<double>(causes[0].errors)) + " of them" : "") + ": " +
        error_words(causes[0]));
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
      findings_.push_back("These would tell more, if they are not set: " + joined(settings, "; ") + ".");
  }

  const Report& report_;
  std::vector<const Shape*> shapes_;
  std::vector<std::string> findings_;
  bool lacks_holders_ = false;
  bool lacks_sqlstates_ = false;
};

}  // namespace

std::vector<std::string> findings_of(const Report& report) { return Finder(report).find(); }

}  // namespace rk::cli
