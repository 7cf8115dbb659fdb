#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <string_view>

#include "core/hash/mersenne.h"
#include "core/stats/session/sources.h"

namespace rk::stats {

// A transaction block, from its BEGIN on. Its fingerprint is a stored format: docs/reference/formats.md.
class Transaction {
 public:
  // Further shapes do not tell kinds apart.
  static constexpr size_t kMaxShapes = 64;

  void begin(Time start) {
    start_ = start;
    busy_ = 0;
    count_ = 0;
    fingerprint_ = 1;
    has_tags_ = false;
  }

  // For each call, also BEGIN and COMMIT. The first with tags names the sender, or else the last.
  void add_call(Time duration, const Sender& sender, bool has_tags) {
    busy_ += duration;
    if (has_tags_) return;
    if (sender.id() != sender_.id()) sender_ = sender;
    has_tags_ = has_tags;
  }

  void add_shape(uint64_t shape) {
    if (count_ == kMaxShapes ||
        std::find(shapes_.data(), shapes_.data() + count_, shape) != shapes_.data() + count_)
      return;
    shapes_[count_++] = shape;
    fingerprint_ = hash::reduce(hash::multiply(fingerprint_, hash::kBase) + hash::reduce(shape));
  }

  uint64_t fingerprint() const { return fingerprint_; }
  std::string_view text() const {
    return {reinterpret_cast<const char*>(shapes_.data()), count_ * sizeof(uint64_t)};
  }
  const Sender& sender() const { return sender_; }

  Figures figures(Time end, bool is_rollback) const {
    Figures figures;
    figures[kCalls] = 1;
    figures[kErrors] = is_rollback;
    figures[kTime] = figures[kMaxTime] = std::max(end - start_, busy_);
    figures[kIdleTime] = figures[kTime] - busy_;
    figures[kFirstSeen] = figures[kLastSeen] = end;
    return figures;
  }

 private:
  Time start_ = 0;
  Time busy_ = 0;
  size_t count_ = 0;
  uint64_t fingerprint_ = 0;
  bool has_tags_ = false;
  std::array<uint64_t, kMaxShapes> shapes_{};
  Sender sender_;
};

}  // namespace rk::stats
