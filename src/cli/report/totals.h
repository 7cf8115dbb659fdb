#pragma once

#include <cstdint>
#include <optional>
#include <unordered_map>
#include <utility>
#include <vector>

#include "cli/options.h"
#include "cli/report/periods.h"
#include "cli/report/shape.h"
#include "cli/times.h"

namespace rk::cli {

// Adds calls up by shape, in bounded memory. When their size passes the bound, their lists of causes get
// shorter. When that is not enough, or they are too many, the half with the least time, calls, errors and
// waits is merged into `dropped`. So a costly shape is listed however late it appears.
class Totals {
 public:
  static constexpr size_t kMaxTextBytes = 1 << 20;
  // Bytes for each shape that may be held. They share the room, and most need far less.
  static constexpr size_t kRoomPerShape = 2500;

  enum Kind : uint8_t { kUser, kApplication, kSchema };

  explicit Totals(const Options& options);

  // Calls change(Shape&). `text` gives that of a shape that is new.
  template <class Text, class Change>
  void update(uint64_t fingerprint, Text&& text, Change&& change) {
    if (bytes_ > room_ && !shorten_lists()) make_room();
    const auto found = shapes_.find(fingerprint);
    Shape& shape = found != shapes_.end() ? found->second : add_shape(fingerprint, text());
    change(shape);
    // Counting reads all parts of a shape, and a busy one grows slowly.
    if (++shape.updates > kCountEvery && shape.updates % kCountEvery != 0) return;
    bytes_ -= std::exchange(shape.counted_bytes, shape.bytes());
    bytes_ += shape.counted_bytes;
  }

  // What counts in the totals alone.
  Figures& unlisted() { return dropped_; }
  // Time that two shapes have, as a function and a statement in it do.
  void add_repeated(double ms) { repeated_ms_ += ms; }
  double repeated_ms() const { return repeated_ms_; }
  // Calls change(Shape&) for each.
  template <class Change>
  void update_all(Change&& change) {
    for (auto& [fingerprint, shape] : shapes_) change(shape);
  }
  // How many items a list of causes may hold.
  size_t most_causes() const { return most_causes_; }

  // The report covers at least this time.
  void cover(Time time);
  const Zone& zone() const { return zone_; }
  // As findings give it: with the date if the report spans more than a day.
  std::string time_of_day(int64_t moment) const;

  // Each key has the fingerprint alone. Only the page needs all shapes in them.
  mutable Periods periods;
  std::vector<Transaction> transactions;  // The heaviest first.

  // Of sources.
  size_t kind_named(std::string_view kind);
  const std::vector<std::string>& kinds() const { return kinds_; }

  const std::unordered_map<uint64_t, Shape>& shapes() const { return shapes_; }
  const Shape* find(uint64_t fingerprint) const;
  bool has_dropped() const { return !dropped_marks_.empty(); }
  bool may_have_dropped(uint64_t fingerprint) const;
  const Figures& dropped() const { return dropped_; }
  Figures overall() const;

  // Messages of one severity that have no statement.
  struct LoneErrors {
    ErrorCauses causes;
    uint64_t count = 0;

    std::vector<ErrorCause> list() const { return causes.list(count); }
  };
  LoneErrors fatal_messages;
  LoneErrors error_messages;

  const std::optional<Time>& first_time() const { return first_time_; }
  const std::optional<Time>& last_time() const { return last_time_; }
  // From the first to the last call.
  std::optional<double> seconds() const;

 private:
  static constexpr uint64_t kCountEvery = 16;

  Shape& add_shape(uint64_t fingerprint, std::string_view text);
  bool shorten_lists();
  void make_room();

  size_t most_causes_ = 4096;
  size_t max_shapes_;
  size_t room_;
  size_t bytes_ = 0;
  std::unordered_map<uint64_t, Shape> shapes_;
  Figures dropped_;
  std::vector<bool> dropped_marks_;  // By the low bits of the fingerprint.
  std::optional<Time> first_time_;
  std::optional<Time> last_time_;
  Zone zone_;
  std::vector<std::string> kinds_ = {"user", "application", "schema"};
  double repeated_ms_ = 0;
};

}  // namespace rk::cli
