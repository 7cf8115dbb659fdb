// Keeps the first lines of an input until it is known which way they run, by reading them once on trial.
#pragma once

#include <cstddef>
#include <deque>
#include <string>
#include <utility>

#include "core/log/formats/router.h"

namespace rk::log {

class OrderProbe {
 public:
  static constexpr size_t kMaxBytes = size_t{256} << 10;

  OrderProbe(size_t max_entry_bytes, const Router::Settings& settings)
      : recorder_(max_entry_bytes, false), router_(recorder_, settings) {}

  // False once it wants no more.
  bool add(Line line, Interrupt& interrupt) {
    lines_.emplace_back(line, line.text);
    bytes_ += sizeof(Line) + line.text.size();
    OrderEvidence& evidence = recorder_.order_evidence();
    evidence.add_line(line.text);
    recorder_.use(interrupt);
    router_.read(line);
    return bytes_ < kMaxBytes && !evidence.is_surely_oldest_first() && !evidence.lacks_times();
  }

  Order order() { return recorder_.order_evidence().order(); }

  // False when all are given. The text is valid until the next call.
  bool replay(Line& line) {
    if (replayed_ == lines_.size()) return false;
    const auto& [kept, text] = lines_[replayed_++];
    line = kept;
    line.text = text;
    return true;
  }

 private:
  Recorder recorder_;
  Router router_;
  std::deque<std::pair<Line, std::string>> lines_;
  size_t bytes_ = 0;
  size_t replayed_ = 0;
};

}  // namespace rk::log
