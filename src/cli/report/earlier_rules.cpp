// Most corrections follow from the earlier text, which is normalized again:
//
//   alter role bob password canary              alter role bob password $1
//
// Where a fold garbled it, it is known by its words instead. Their order and number do not count, and an
// alias may have been a name:
//
//   rows between $1 current and preceding row   rows between $1 preceding and current row
//   in share update exclusive t_a               in share update exclusive mode
#include "cli/report/earlier_rules.h"

#include <algorithm>
#include <array>
#include <map>
#include <numeric>
#include <unordered_map>

#include "cli/library.h"

namespace rk::cli {
namespace {

using Shapes = std::map<uint64_t, EarlierShape>;

// The folds drop these with the lists and branches that they join.
constexpr std::array<std::string_view, 3> kJoiningWords = {"in", "union", "all"};
constexpr std::string_view kSeparators = " (),;=.:[]";
constexpr std::string_view kAliasStart = "t_";
constexpr size_t kMaxAliasSize = 4;  // A table can be named t_orders.

void add_to(EarlierShape& sum, const EarlierShape& shape) {
  if (shape.mean_ms) {
    const auto timed = static_cast<double>(shape.timed_calls);
    const double share = timed / std::max(1.0, timed + static_cast<double>(sum.timed_calls));
    sum.mean_ms = sum.mean_ms.value_or(*shape.mean_ms) * (1 - share) + *shape.mean_ms * share;
  }
  if (shape.total_ms) sum.total_ms = sum.total_ms.value_or(0) + *shape.total_ms;
  sum.calls += shape.calls;
  sum.errors += shape.errors;
  sum.timed_calls += shape.timed_calls;
  sum.is_partial |= shape.is_partial;
  sum.may_hold_values |= shape.may_hold_values;
}

// Files each shape that `totals` lacks under the fingerprint that `find` gives for it. A text that was cut or
// withheld, or that of a DO block, does not tell its shape.
template <class Find>
void move_missing(Shapes& shapes, const Totals& totals, Find find) {
  Shapes moved;
  for (auto& [fingerprint, shape] : shapes) {
    const bool may_move =
        !totals.shapes().contains(fingerprint) && shape.text && hash_of(*shape.text) == fingerprint;
    const uint64_t found = may_move ? find(fingerprint, *shape.text) : fingerprint;
    if (const auto [place, is_first] = moved.try_emplace(found, shape); !is_first)
      add_to(place->second, shape);
  }
  shapes = std::move(moved);
}

// A hash for each distinct word. All aliases have the same one. An alias that also stands where a column
// could, as in `select t_a from users t_a`, counts twice.
std::vector<uint64_t> words_of(std::string_view text) {
  std::map<std::string_view, size_t> times_alone;
  for (size_t start = 0, end = 0; start < text.size(); start = end + 1) {
    end = std::min(text.find_first_of(kSeparators, start), text.size());
    const std::string_view word = text.substr(start, end - start);
    if (word.empty() || word[0] == '$' || std::ranges::count(kJoiningWords, word) > 0) continue;
    times_alone[word] += !text.substr(end).starts_with('.');
  }
  std::vector<uint64_t> hashes;
  for (const auto& [word, times] : times_alone) {
    const bool is_alias = word.starts_with(kAliasStart) && word.size() <= kMaxAliasSize;
    hashes.insert(hashes.end(), is_alias && times > 1 ? 2 : 1,
                  std::hash<std::string_view>()(is_alias ? kAliasStart : word));
  }
  return hashes;
}

uint64_t sum_of(const std::vector<uint64_t>& words) {
  return std::accumulate(words.begin(), words.end(), uint64_t{0});
}

// The shapes that the baseline lacks, by each sum of words that they may have had: a word may have been an
// alias, or have had one beside it. Nothing where several have the same sum.
auto new_shapes_by_words(const Shapes& earlier, const Totals& totals) {
  const uint64_t alias = words_of(kAliasStart)[0];
  std::unordered_map<uint64_t, std::optional<uint64_t>> found;
  for (const auto& [fingerprint, shape] : totals.shapes()) {
    if (earlier.contains(fingerprint)) continue;
    const auto add = [&, id = fingerprint](uint64_t sum) {
      if (auto& only = found.try_emplace(sum, id).first->second; only != id) only.reset();
    };
    const std::vector<uint64_t> words = words_of(shape.text);
    const uint64_t sum = sum_of(words);
    add(sum);
    add(sum + alias);
    for (const uint64_t word : words) {
      add(sum - word + alias);
      add(sum - word + 2 * alias);
    }
  }
  return found;
}

}  // namespace

void carry_over(Baseline& baseline, const Totals& totals, uint32_t folds) {
  move_missing(baseline.shapes, totals, [&](uint64_t, std::string& text) {
    text = normalized(text, folds);
    return hash_of(text);
  });
  if (folds == 0) return;
  const auto candidates = new_shapes_by_words(baseline.shapes, totals);
  move_missing(baseline.shapes, totals, [&](uint64_t fingerprint, const std::string& text) {
    const auto found = candidates.find(sum_of(words_of(text)));
    return found != candidates.end() ? found->second.value_or(fingerprint) : fingerprint;
  });
}

}  // namespace rk::cli
