// The course of a report over time, as the core's periods. Here their times are microseconds since 1970.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <unordered_set>
#include <vector>

#include "core/stats/period/encoding.h"

namespace rk::cli {

// A chart has at most so many columns.
inline constexpr int64_t kMaxIntervals = 120;

// The least round width, from `least` on, that cuts a span into kMaxIntervals or fewer. Each round width is a
// multiple of the one before, so that what was counted can be merged.
int64_t interval_width(int64_t start, int64_t end, int64_t least);

// Holds them in little room, most of them encoded as the history is. Those that start within one multiple of
// the width and the next are one period. Past kMaxBytes, the minor shapes of each go to its rest.
class Periods final : public stats::Timeline {
 public:
  static constexpr size_t kMaxBytes = 16 << 20;

  // Figures that are worked out when they are asked for, and only those parts. They take `bytes` until then.
  struct Piece {
    std::function<void(stats::Period& sum, const stats::Parts&)> add_to;
    size_t bytes;
  };

  void add(const stats::Period& period);
  void add(stats::Span span, std::optional<Piece> piece);
  // To a multiple of the width.
  void widen(int64_t width);
  int64_t width() const { return width_; }

  size_t size() const override { return slots_.size(); }
  stats::Span span(size_t index) const override { return slots_[index].span; }
  void add_to(stats::Period& sum, size_t index, const stats::Parts& parts) override;

  void complete(stats::Period& sum) override {
    if (find_texts) find_texts(sum);
  }

  // For periods that were added without their texts.
  std::function<void(stats::Period&)> find_texts;

  stats::Period at(size_t index, const stats::Parts& parts) { return sum(index, index + 1, parts); }

 private:
  struct Slot {
    stats::Span span;
    std::vector<Piece> pieces;
    bool is_compact = false;
  };

  Piece encoded(const stats::Period& period);
  void place(Slot slot);
  void compact(size_t index);
  void make_room();

  int64_t width_ = 1;
  size_t bytes_ = 0;
  size_t room_ = kMaxBytes;
  std::vector<Slot> slots_;  // Sorted.
  std::unordered_set<uint64_t> text_hashes_;
  std::shared_ptr<stats::LongTexts> texts_ = std::make_shared<stats::LongTexts>();
};

}  // namespace rk::cli
