#include "core/matcher/like/pattern_list.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <tuple>
#include <utility>

#include "core/matcher/folded_text.h"

namespace rk::matcher {
namespace {

using search::kNoNeedle;

// So many patterns are compared about as fast as they are looked up.
constexpr size_t kFewPatterns = 4;

// A shorter literal is all over most texts.
constexpr size_t kTellingBytes = 3;

// Calls visit(key) for the literals that a text must start and end with.
template <class Visit>
void for_each_end(const Patterns& patterns, uint32_t pattern, Visit&& visit) {
  const Patterns::Piece& first = patterns.pieces(pattern).front();
  const Patterns::Piece& last = patterns.pieces(pattern).back();
  if (first.size > 0 && first.skipped == 0 && !first.floats)
    visit(EndIndex::front_key(patterns.literal(first)));
  if (last.size > 0) visit(EndIndex::back_key(patterns.literal(last)));
}

// Guesses the share of texts that have a key, from a sample of the patterns, since texts are like them. Only
// speed depends on it.
class KeyShares {
 public:
  KeyShares(const Patterns& patterns, std::span<const uint32_t> valid, Interrupt& interrupt) {
    constexpr size_t kSampled = 20'000, kSlotsPerPattern = 256;
    const size_t step = valid.size() / kSampled + 1;
    sampled_ = double(valid.size()) / double(step) + 1;
    counts_.assign(std::bit_ceil(std::min(kSlotsPerPattern * (valid.size() + 1), size_t{1} << 21)), 0,
                   interrupt);
    for (size_t at = 0; at < valid.size(); at += step) {
      for_each_end(patterns, valid[at], [&](EndIndex::Key key) { ++count_of(key); });
      for (const Patterns::Piece& piece : patterns.pieces(valid[at])) {
        for (const size_t gram : {kShortGram, kLongGram})
          for_each_gram(patterns.literal(piece), gram, interrupt, [](uint32_t& count) { ++count; });
      }
    }
  }

  double of(EndIndex::Key key) {
    constexpr double kPlacesInARow = 64;
    return share_of(count_of(key)) + by_chance(EndIndex::bytes_of(key.kind)) / kPlacesInARow;
  }

  double of(std::string_view literal, Interrupt& interrupt) {
    uint32_t least = literal.size() < kShortGram ? uint32_t(sampled_) : UINT32_MAX;
    for_each_gram(literal, literal.size() < kLongGram ? kShortGram : kLongGram, interrupt,
                  [&](uint32_t count) { least = std::min(least, count); });
    return share_of(least) + by_chance(literal.size());
  }

 private:
  static constexpr size_t kShortGram = 4, kLongGram = 8, kExaminedBytes = 128;
  static constexpr double kOwnDiscount = 0.9;

  // The pattern itself is in the count, and tells little.
  double share_of(uint32_t count) const { return (std::max(count, 1U) - kOwnDiscount) / sampled_; }

  static double by_chance(size_t bytes) {
    return 1 / double(uint64_t{1} << std::min<size_t>(3 * bytes / 2, 48));
  }

  uint32_t& count_of(EndIndex::Key key) { return counts_[key.hash & (counts_.size() - 1)]; }

  template <class Visit>
  void for_each_gram(std::string_view literal, size_t gram, Interrupt& interrupt, Visit&& visit) {
    literal = literal.substr(0, kExaminedBytes);
    for (size_t at = 0; at + gram <= literal.size(); ++at)
      visit(counts_[search::hash_window(&literal[at], gram) >> 32 & (counts_.size() - 1)]);
    interrupt.advance(literal.size() + 1);
  }

  double sampled_;
  Buffer<uint32_t> counts_;
};

}  // namespace

PatternList::PatternList(Needles patterns, const Options& options, Interrupt& interrupt)
    : rules_(CharacterRules::of(options.charset, Case::kLowered)),
      ignores_case_(options.ignore_case),
      patterns_(rules_.encoding()) {
  if (options.is_loose) throw InvalidArgument("loose does not go with like");
  const search::NeedleList distinct(patterns, {}, interrupt);
  Buffer<uint32_t> valid;
  FoldedText folded;
  bool has_empty = false;
  for (uint32_t index = 0; index < patterns.size(); ++index, interrupt.advance()) {
    std::string_view pattern = patterns[index];
    const bool is_valid = pattern.data() != nullptr && !ends_in_escape(pattern, interrupt);
    if (is_valid) valid.push_back(index);
    is_repeat_.push_back(pattern.empty() ? is_valid && std::exchange(has_empty, true)
                                         : distinct[index].empty());
    if (ignores_case_) {
      folded.assign(pattern, SIZE_MAX, rules_, interrupt);
      pattern = folded.text();
    }
    patterns_.add(is_valid ? pattern : "", interrupt);
  }
  file_patterns(valid.span(), interrupt);
  if (!options.allowed.empty())
    allowed_ = std::make_unique<PatternList>(options.allowed, options.without_allowed(), interrupt);
}

void PatternList::file_patterns(std::span<const uint32_t> valid, Interrupt& interrupt) {
  // One pattern filed under a literal makes every text be scanned, so an end may be some more common.
  const double scan_cost = 8 / std::max(double(valid.size()), 800.0);
  KeyShares shares(patterns_, valid, interrupt);
  Buffer<EndIndex::Entry> ends;
  Buffer<std::string_view> literals;
  size_t short_literals = 0;
  for (const uint32_t pattern : valid) {
    std::string_view literal;
    double least = HUGE_VAL;
    for (const Patterns::Piece& piece : patterns_.pieces(pattern)) {
      const double share = scan_cost + shares.of(patterns_.literal(piece), interrupt);
      if (piece.size > 0 && share < least)
        std::tie(least, literal) = std::pair(share, patterns_.literal(piece));
    }
    std::optional<EndIndex::Key> end;
    for_each_end(patterns_, pattern, [&](EndIndex::Key key) {
      if (const double share = shares.of(key); share < least) std::tie(least, end) = std::pair(share, key);
    });
    if (end.has_value() && valid.size() > 1) {
      ends.push_back({*end, pattern});
    } else if (end.has_value() || literal.empty() ||
               (literal.size() < kTellingBytes && ++short_literals <= 2 * kFewPatterns)) {
      always_compared_.push_back(pattern);
    } else {
      by_literal_.push_back(pattern);
      literals.push_back(literal);
    }
  }
  by_end_.build(ends.span(), interrupt);
  if (!literals.empty()) literals_.emplace(literals.span(), Needles(), rules_.encoding(), interrupt);
}

// Calls compare(pattern) once for each whose literal the text may have, until it returns false.
template <class Compare>
void PatternList::compare_by_literals(std::string_view text, Interrupt& interrupt, Compare&& compare) const {
  // LIKE reads only the start of a text that does not start as the pattern does.
  constexpr size_t kBytesPerComparison = 64;
  const auto may_match = [&](uint32_t pattern) {
    interrupt.advance();
    return patterns_.may_match(pattern, text, interrupt);
  };
  if (text.size() / kBytesPerComparison > by_literal_.size() && std::ranges::none_of(by_literal_, may_match))
    return;
  if (by_literal_.size() <= kFewPatterns) {
    if (text.size() < kBytesPerComparison / 2 || literals_->occurs_in(text, interrupt))
      std::ranges::find_if_not(by_literal_, compare);
    return;
  }
  const search::NeedleList& literals = literals_->needles();
  search::SeenNeedles seen(literals.size());
  size_t left = literals.size();
  const auto compare_once = [&](uint32_t literal) {
    interrupt.advance();
    if (!seen.insert(literal, interrupt)) return true;
    for (; literal != kNoNeedle; literal = literals.next_equal(literal), --left) {
      if (!compare(by_literal_[literal])) return false;
    }
    return true;
  };
  // A literal that was seen keeps hitting. So a block gets a budget, which grows only while that is cheaper
  // than comparing all the patterns that are left.
  constexpr size_t kFirstBudget = 16, kGrowth = 4, kBytesComparedPerHit = 32;
  search::Hits hits;
  size_t from = 0;
  for (size_t budget = kFirstBudget; from < text.size() && left > 0; hits.clear()) {
    const size_t to = std::min(text.size(), from + literals_->block_bytes());
    const bool is_whole = literals_->try_block(text, from, to, budget, hits, interrupt);
    for (const search::Hit hit : hits) {
      if (!compare_once(hit.needle)) return;
    }
    if (is_whole) {
      from = to;
    } else if ((budget *= kGrowth) > left * (2 + (to - from) / kBytesComparedPerHit)) {
      break;
    }
  }
  for (uint32_t literal = 0; from < text.size() && left > 0 && literal < literals.size();
       ++literal, interrupt.advance()) {
    if (!literals[literal].empty() && !compare_once(literal)) return;
  }
}

template <class Visit>
void PatternList::for_each_in_folded(std::string_view text, Interrupt& interrupt, Visit&& visit) const {
  const auto compare = [&](uint32_t pattern) {
    return !patterns_.matches(pattern, text, interrupt) || visit(pattern);
  };
  for (const uint32_t pattern : always_compared_) {
    if (!compare(pattern)) return;
  }
  if (by_end_.for_each_candidate(text, interrupt, compare) && !by_literal_.empty())
    compare_by_literals(text, interrupt, compare);
}

template <class Visit>
void PatternList::for_each_match(std::string_view text, Interrupt& interrupt, Visit&& visit) const {
  search::check_text_size(text.size());
  if (!ignores_case_) return for_each_in_folded(text, interrupt, visit);
  FoldedText folded;
  folded.assign(text, SIZE_MAX, rules_, interrupt);
  for_each_in_folded(folded.text(), interrupt, visit);
}

bool PatternList::matches_any(std::string_view text, Interrupt& interrupt) const {
  bool is_found = false;
  for_each_match(text, interrupt, [&](uint32_t) {
    is_found = true;
    return false;
  });
  return is_found && (allowed_ == nullptr || !allowed_->matches_any(text, interrupt));
}

search::Indexes PatternList::matching(std::string_view text, Interrupt& interrupt) const {
  search::Indexes found;
  for_each_match(text, interrupt, [&](uint32_t pattern) {
    found.push_back(pattern);
    return true;
  });
  if (!found.empty() && allowed_ != nullptr && allowed_->matches_any(text, interrupt)) found.clear();
  search::sort_by(found.begin(), found.end(), interrupt);
  return found;
}

size_t PatternList::memory() const {
  return sizeof *this + patterns_.memory() + is_repeat_.capacity() + by_end_.memory() +
         (always_compared_.capacity() + by_literal_.capacity()) * sizeof(uint32_t) +
         (literals_.has_value() ? literals_->memory() : 0) + (allowed_ != nullptr ? allowed_->memory() : 0);
}

}  // namespace rk::matcher
