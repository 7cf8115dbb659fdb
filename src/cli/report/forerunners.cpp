#include "cli/report/forerunners.h"

#include <algorithm>
#include <array>
#include <set>

namespace rk::cli {
namespace {

// Of one frame, so that the time is linear.
constexpr size_t kMostCandidates = 64;

constexpr std::array<std::string_view, 5> kListOpeners = {"select", "returning", "set", "values", "group"};
constexpr std::array<std::string_view, 13> kListClosers = {"from",   "where",  "having", "order",     "limit",
                                                           "offset", "union",  "except", "intersect", "on",
                                                           "for",    "window", "fetch"};

// select id, mail from members where mail = $1   frame: select from members where mail = $
//                                                words: id, mail
struct Outline {
  std::string frame;
  std::set<std::string_view> words;
};

// A parenthesis, or a name with its qualifiers and quotes, or any other run of characters.
std::string_view take_token(std::string_view& text) {
  text.remove_prefix(std::min(text.find_first_not_of(" ,"), text.size()));
  size_t end = 0;
  for (bool is_quoted = false; end < text.size(); ++end) {
    if (text[end] == '"') is_quoted = !is_quoted;
    if (!is_quoted && std::string_view(" ,()").find(text[end]) != text.npos) break;
  }
  const std::string_view token = text.substr(0, std::max<size_t>(end, 1));
  text.remove_prefix(token.size());
  return token;
}

Outline outline_of(std::string_view text) {
  Outline outline;
  const bool is_insert = text.starts_with("insert ");
  size_t depth = 0;
  constexpr size_t kNoList = SIZE_MAX;
  size_t list_depth = kNoList;
  bool awaits_columns = is_insert;
  for (std::string_view token, last; !(token = take_token(text)).empty(); last = token) {
    if (token == ")") depth -= depth > 0;
    if (depth < list_depth || (depth == list_depth && std::ranges::count(kListClosers, token) > 0))
      list_depth = kNoList;
    const bool opens = depth <= list_depth && std::ranges::count(kListOpeners, token) > 0;
    const bool is_parameter = token.starts_with('$');
    if (list_depth == kNoList || opens) {
      outline.frame.append(is_parameter ? "$" : token).push_back(' ');
    } else if (!is_parameter && token != "as" && last != "as" && token != "(" && token != ")" &&
               token != "=") {
      outline.words.insert(token);  // Labels are left out, since ORMs number them.
    }
    if (token == "(") ++depth;
    if (opens || (token == "(" && awaits_columns)) {
      list_depth = depth;
      awaits_columns = false;
    }
  }
  return outline;
}

double likeness(const Outline& left, const Outline& right) {
  const auto shared =
      std::ranges::count_if(left.words, [&](std::string_view word) { return right.words.contains(word); });
  return static_cast<double>(shared) /
         static_cast<double>(std::max({left.words.size(), right.words.size(), size_t{1}}));
}

}  // namespace

Forerunners find_forerunners(const Baseline& baseline, const Totals& totals) {
  std::unordered_multimap<std::string, std::pair<Outline, const EarlierShape*>> by_frame;
  for (const auto& [fingerprint, before] : baseline.shapes) {
    if (!before.text || before.may_hold_values) continue;
    Outline outline = outline_of(*before.text);
    if (by_frame.count(outline.frame) < kMostCandidates) {
      std::string frame = std::move(outline.frame);
      by_frame.emplace(std::move(frame), std::pair(std::move(outline), &before));
    }
  }
  Forerunners found;
  for (const auto& [fingerprint, shape] : totals.shapes()) {
    if (baseline.shapes.contains(fingerprint) || shape.is_text_cut) continue;
    const Outline outline = outline_of(shape.text);
    std::pair<double, uint64_t> best{0.5, 0};
    for (auto [each, end] = by_frame.equal_range(outline.frame); each != end; ++each) {
      const auto& [other, before] = each->second;
      const std::pair rank(likeness(outline, other), before->calls);
      if (rank <= best) continue;
      best = rank;
      found[fingerprint] = before;
    }
  }
  return found;
}

}  // namespace rk::cli
