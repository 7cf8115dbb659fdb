#include "cli/output/messages.h"

#include <unistd.h>

#include "cli/output/safe_text.h"
#include "cli/output/words.h"

namespace rk::cli {
namespace {

constexpr size_t kMaxKept = 20;
constexpr std::chrono::milliseconds kProgressInterval(200);

}  // namespace

void Messages::Kept::add(const std::string& text) {
  if (first.size() < kMaxKept) {
    first.push_back(text);
  } else {
    ++others;
  }
}

std::vector<std::string> Messages::Kept::listed() const {
  std::vector<std::string> texts = first;
  if (others > 0) texts.push_back("and " + counted(others, "other"));
  return texts;
}

Messages::Messages(FILE* file)
    : file_(file),
      is_terminal_(isatty(fileno(file)) != 0),
      next_progress_(std::chrono::steady_clock::now() + kProgressInterval) {}

void Messages::error(const std::string& text) {
  errors_.add(text);
  advise("rk-fingerprint: error: " + for_terminal(text));
}

void Messages::warning(const std::string& text) {
  warnings_.add(text);
  advise("rk-fingerprint: warning: " + for_terminal(text));
}

void Messages::advise(std::string_view text) {
  clear_progress();
  std::fprintf(file_, "%.*s\n", static_cast<int>(text.size()), text.data());
}

bool Messages::is_progress_due() const {
  return is_terminal_ && std::chrono::steady_clock::now() >= next_progress_;
}

void Messages::show_progress(const std::string& text) {
  std::fprintf(file_, "\r%-*s", static_cast<int>(progress_width_), text.c_str());
  progress_width_ = text.size();
  next_progress_ = std::chrono::steady_clock::now() + kProgressInterval;
}

void Messages::clear_progress() {
  if (progress_width_ > 0) std::fprintf(file_, "\r%*s\r", static_cast<int>(progress_width_), "");
  progress_width_ = 0;
}

}  // namespace rk::cli
