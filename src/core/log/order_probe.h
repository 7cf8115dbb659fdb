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

  void add(Line line, Interrupt& interrupt) {
    lines_.emplace_back(line, line.text);
    bytes_ += sizeof(Line) + line.text.size();
    OrderEvidence& evidence = recorder_.order_evidence();
    evidence.add_line(line.text);
    recorder_.use(interrupt);
    router_.read(line);
    if (!line.partial && !is_blank(char_at(line.text, 0)) &&
        evidence.is_indifferent(recorder_.summary().messages))
      free_lines_ = lines_.size() - 1;
    if (bytes_ >= kMaxBytes || evidence.is_surely_oldest_first() || evidence.lacks_times()) end();
  }

  void end() {
    has_ended_ = true;
    free_lines_ = lines_.size();
  }

  bool has_ended() const { return has_ended_; }
  Order order() { return recorder_.order_evidence().order(); }

  // False if the next line must wait, or all are given. The text is valid until the next call.
  bool replay(Line& line) {
    if (replayed_ == free_lines_) return false;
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
  size_t free_lines_ = 0;
  bool has_ended_ = false;
};

}  // namespace rk::log
