#pragma once

#include <chrono>
#include <cstdio>
#include <string>
#include <string_view>
#include <vector>

namespace rk::cli {

// All that goes to standard error. Errors and warnings are also kept, for the report.
class Messages {
 public:
  explicit Messages(FILE* file);
  ~Messages() { clear_progress(); }

  void error(const std::string& text);
  void warning(const std::string& text);
  // Our own words, printed as they are.
  void advise(std::string_view text);

  // Only on a terminal, and five times a second at most.
  bool is_progress_due() const;
  void show_progress(const std::string& text);
  void clear_progress();

  bool has_errors() const { return !errors_.first.empty(); }
  std::vector<std::string> errors() const { return errors_.listed(); }
  std::vector<std::string> warnings() const { return warnings_.listed(); }

 private:
  struct Kept {
    std::vector<std::string> first;
    size_t others = 0;

    void add(const std::string& text);
    std::vector<std::string> listed() const;
  };

  FILE* file_;
  bool is_terminal_;
  size_t progress_width_ = 0;
  std::chrono::steady_clock::time_point next_progress_;
  Kept errors_;
  Kept warnings_;
};

}  // namespace rk::cli
