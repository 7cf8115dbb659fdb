#pragma once

#include <cstdint>
#include <optional>
#include <unordered_map>
#include <vector>

#include "cli/options.h"
#include "cli/report/shape.h"
#include "cli/times.h"

namespace rk::cli {

// Adds calls up by shape, in bounded memory. When their number or size passes the bound, the half with the
// least time, calls and errors is merged into `dropped`. So a costly shape is listed however late it appears.
class Totals {
 public:
  static constexpr size_t kMaxTextBytes = 1 << 20;
  static constexpr size_t kMaxExampleBytes = 16 << 10;
  // Bytes for each shape that may be held. They share the room, and most need far less.
  static constexpr size_t kRoomPerShape = 2500;

  Totals(const Options& options, uint32_t folds);

  void add(const rk_log_entry& call);

  const std::unordered_map<uint64_t, Shape>& shapes() const { return shapes_; }
  bool has_dropped() const { return !dropped_marks_.empty(); }
  bool may_have_dropped(uint64_t fingerprint) const;
  const Figures& dropped() const { return dropped_; }
  Figures overall() const;

  const std::optional<Time>& first_time() const { return first_time_; }
  const std::optional<Time>& last_time() const { return last_time_; }
  // From the first to the last call.
  std::optional<double> seconds() const;
  // It counts the wall clock of the first call that was read, whose offset from UTC this is.
  const TimeAxis& axis() const { return axis_; }
  std::optional<int32_t> axis_offset() const { return axis_offset_; }
  uint64_t calls_without_time() const { return calls_without_time_; }
  // Whether some calls are known only from auto_explain or pgaudit, which also log those inside functions.
  bool may_have_nested_calls() const { return may_have_nested_calls_; }

 private:
  Shape& shape_of(std::string_view query);
  void add_time(Shape& shape, const rk_log_entry& call);
  void add_example(Shape& shape, const rk_log_entry& call);
  void make_room();

  uint32_t folds_;
  bool keeps_examples_;
  bool keeps_timelines_;
  size_t max_shapes_;
  size_t room_;
  size_t bytes_ = 0;
  std::unordered_map<uint64_t, Shape> shapes_;
  Figures dropped_;
  std::vector<bool> dropped_marks_;  // By the low bits of the fingerprint.
  std::optional<Time> first_time_;
  std::optional<Time> last_time_;
  TimeAxis axis_;
  std::optional<int32_t> axis_offset_;
  uint64_t calls_without_time_ = 0;
  bool may_have_nested_calls_ = false;
};

}  // namespace rk::cli
