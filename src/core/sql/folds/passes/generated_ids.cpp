#include "core/sql/folds/passes/generated_ids.h"

#include <algorithm>

#include "core/sql/lex/token.h"

namespace rk::sql {
namespace {

constexpr size_t kShortestId = 8;
constexpr size_t kUuidFirstGroup = kUuidPattern.find('-');

bool starts_with_uuid(std::string_view text) {
  return text.size() >= kUuidSize &&
         std::equal(kUuidPattern.begin(), kUuidPattern.end(), text.begin(), [](char wanted, char c) {
           return wanted == 'x' ? is_hex_digit(c) : is_any(c, '-', '_');
         });
}

// The end of `trace20240501` and `trade2024` is hexadecimal by chance, and the two must stay apart.
bool is_word_and_number(std::string_view after_letters) {
  constexpr size_t kYear = 4;
  constexpr size_t kYearAndMonth = 6;
  return after_letters.size() >= kShortestId || (is_any(after_letters.size(), kYear, kYearAndMonth) &&
                                                 is_any(after_letters.substr(0, 2), "19", "20"));
}

// `run` holds hexadecimal digits alone, and is as long as it can be. So an id takes the last letter of
// `table` with it, which is the only way to treat `table3fa85f64` and `tablec90b11ed` alike at any length.
bool is_id(std::string_view run, Interrupt& interrupt) {
  if (run.size() < kShortestId) return false;
  size_t letters = 0;
  for (; letters < run.size() && !is_digit(run[letters]); ++letters) interrupt.advance();
  size_t digits_end = letters;
  for (; digits_end < run.size() && is_digit(run[digits_end]); ++digits_end) interrupt.advance();
  if (letters == run.size()) return false;
  return digits_end < run.size() || !is_word_and_number(run.substr(letters));
}

}  // namespace

std::string_view replace_generated_ids(std::string_view name, Buffer<char, 128>& store,
                                       Interrupt& interrupt) {
  store.clear();
  for (size_t at = 0; at < name.size(); interrupt.advance()) {
    size_t end = at;
    for (; end < name.size() && is_hex_digit(name[end]); ++end) interrupt.advance();
    if (end == at) {
      store.push_back(name[at++]);
    } else if (end - at >= kUuidFirstGroup && starts_with_uuid(name.substr(end - kUuidFirstGroup))) {
      store.append(name.substr(at, end - kUuidFirstGroup - at), interrupt);
      store.push_back('0');
      at = end - kUuidFirstGroup + kUuidSize;
    } else {
      const std::string_view run = name.substr(at, end - at);
      store.append(is_id(run, interrupt) ? "0" : run, interrupt);
      at = end;
    }
  }
  return {store.data(), store.size()};
}

}  // namespace rk::sql
