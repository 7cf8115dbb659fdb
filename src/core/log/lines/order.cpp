#include "core/log/lines/order.h"

#include "core/log/lines/text.h"

namespace rk::log {
namespace {

// From 1, or 0 if the line starts with none.
int clause_of(std::string_view line) {
  constexpr std::string_view kClauses[] = {"from", "where", "group", "having", "order", "limit", "returning"};
  line = without_indent(line);
  const sql::Token word{sql::Kind::kName, take_while(line, is_letter)};
  const auto* found =
      std::ranges::find_if(kClauses, [&](std::string_view clause) { return word.spells(clause); });
  return found != std::end(kClauses) ? static_cast<int>(found - kClauses) + 1 : 0;
}

}  // namespace

void OrderEvidence::add_time(const Timestamp& time) {
  if (!time) return;
  forward_steps_ += last_time_.is_before(time);
  backward_steps_ += time.is_before(last_time_);
  last_time_ = time;
}

bool OrderEvidence::is_indifferent(size_t messages) const {
  // A log that was reversed line by line shows it within so many.
  constexpr size_t kEnoughCalls = 8;
  return whole_calls_ == first_lines_ && whole_calls_ == messages &&
         (further_lines_ == 0 ||
          (whole_calls_ >= kEnoughCalls && backward_steps_ == 0 && lean_to_reversed_ <= 0));
}

// A further line seldom comes after the end of a statement, and WHERE seldom before FROM.
void OrderEvidence::add_line(std::string_view line) {
  const bool goes_on = is_blank(char_at(line, 0));
  ++(goes_on ? further_lines_ : first_lines_);
  const int clause = goes_on ? clause_of(line) : 0;
  if (goes_on && is_after_statement_) ++lean_to_reversed_;
  if (clause != 0 && last_clause_ != 0)
    lean_to_reversed_ += (clause < last_clause_) - (clause > last_clause_);
  if (clause != 0 || !goes_on) last_clause_ = clause;
  is_after_statement_ = !goes_on && line.ends_with(';');
}

}  // namespace rk::log
