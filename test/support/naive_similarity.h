// The similarity functions by brute force, written from docs/similarity.md and docs/reference/formats.md.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <map>
#include <set>
#include <string>
#include <string_view>
#include <tuple>
#include <vector>

#include "core/similarity/symbols.h"

namespace rk::testing::naive {

using Codes = std::u32string;
using uint128 = unsigned __int128;

inline constexpr uint64_t kPrime = 2305843009213693951, kBase = 1425089352415399822;

// Symbol i is character `starts[i]`, which is bytes [offsets[i], ends[i]).
struct Text {
  Codes codes;
  std::vector<uint32_t> starts, offsets, ends;
};

// Of valid text.
inline Text read(std::string_view bytes, similarity::Reading reading) {
  Text text;
  for (uint32_t offset = 0, start = 0, size; offset < bytes.size(); offset += size, ++start) {
    size = reading.encoding.char_length(bytes[offset]);
    const bool is_utf8 = size > 1 && reading.encoding.family() == Encoding::kUtf8;
    uint32_t code = uint8_t(bytes[offset]) % (is_utf8 ? 128 >> size : 256);
    for (const uint8_t byte : bytes.substr(offset + 1, size - 1)) {
      code = is_utf8 ? code * 64 + byte % 64 : code * 256 + byte;
    }
    if (reading.loose != nullptr) code = reading.loose->fold(code);
    if (code == similarity::LooseRules::kIgnored) continue;
    text.codes.push_back(code);
    text.starts.push_back(start);
    text.offsets.push_back(offset);
    text.ends.push_back(offset + size);
  }
  return text;
}

inline int64_t gram_hash(const Codes& gram) {
  uint128 hash = 0;
  for (const uint32_t code : gram) hash = (hash + code) * kBase % kPrime;
  return static_cast<int64_t>(hash);
}

// Robust winnowing, with positions: on a tie keep the last choice, or else take the rightmost.
inline std::vector<int64_t> winnow(const Codes& codes, size_t gram, size_t guarantee) {
  if (codes.empty()) return {};
  if (codes.size() < gram) return {gram_hash(codes)};
  std::vector<int64_t> hashes;
  for (size_t at = 0; at + gram <= codes.size(); ++at) hashes.push_back(gram_hash(codes.substr(at, gram)));
  const size_t window = std::min(guarantee - gram + 1, hashes.size());
  std::set<int64_t> chosen;
  for (size_t at = 0, last = 0; at + window <= hashes.size(); ++at) {
    size_t least = at;
    for (size_t i = at; i < at + window; ++i) least = hashes[i] <= hashes[least] ? i : least;
    if (at == 0 || last < at || hashes[last] != hashes[least]) last = least;
    chosen.insert(hashes[last]);
  }
  return {chosen.begin(), chosen.end()};
}

inline double containment(const std::vector<int64_t>& part, const std::vector<int64_t>& whole) {
  const std::set in_part(part.begin(), part.end()), in_whole(whole.begin(), whole.end());
  size_t found = 0;
  for (const int64_t value : in_part) found += in_whole.count(value);
  return in_part.empty() ? 1 : double(found) / double(in_part.size());
}

inline double jaccard(const std::vector<int64_t>& a, const std::vector<int64_t>& b) {
  const std::set in_a(a.begin(), a.end()), in_b(b.begin(), b.end());
  std::set in_either = in_a;
  in_either.insert(b.begin(), b.end());
  if (in_either.empty()) return 1;
  return double(in_a.size() + in_b.size() - in_either.size()) / double(in_either.size());
}

struct Scores {
  double similarity;
  double containment;
};

inline Scores scores(const Codes& a, const Codes& b) {
  if (a.empty() || b.empty()) return {double(a == b), double(a.empty())};
  const auto [shorter, longer] = a.size() <= b.size() ? std::tie(a, b) : std::tie(b, a);
  const size_t gram = std::min(std::clamp<size_t>(size_t(std::sqrt(double(longer.size()) / 2)), 2, 12),
                               (shorter.size() + 1) / 2);
  std::multiset<Codes> unpaired;
  for (size_t at = 0; at + gram <= shorter.size(); ++at) unpaired.insert(shorter.substr(at, gram));
  size_t pairs = 0;
  for (size_t at = 0; at + gram <= longer.size(); ++at)
    pairs += !unpaired.extract(longer.substr(at, gram)).empty();
  if (unpaired.empty() && longer.find(shorter) == Codes::npos) --pairs;
  const size_t of_a = a.size() - gram + 1, of_b = b.size() - gram + 1;
  return {double(pairs) / double(of_a + of_b - pairs), double(pairs) / double(of_a)};
}

// First start and occurrences.
inline std::map<size_t, size_t> repeats(const Codes& codes, size_t length) {
  std::map<Codes, std::vector<size_t>> starts;
  for (size_t at = 0; at + length <= codes.size(); ++at) starts[codes.substr(at, length)].push_back(at);
  std::map<size_t, size_t> found;
  for (const auto& [fragment, places] : starts) {
    if (places.size() > 1) found[places[0]] = places.size();
  }
  return found;
}

struct Match {
  size_t in_a, in_b, length;
  auto operator<=>(const Match&) const = default;
};

inline std::set<Match> all_matches(const Codes& a, const Codes& b, size_t min_length) {
  std::set<Match> matches;
  for (size_t i = 0; i < a.size(); ++i) {
    for (size_t j = 0; j < b.size(); ++j) {
      if (i > 0 && j > 0 && a[i - 1] == b[j - 1]) continue;
      size_t length = 0;
      while (i + length < a.size() && j + length < b.size() && a[i + length] == b[j + length]) ++length;
      if (length >= min_length) matches.insert({i, j, length});
    }
  }
  return matches;
}

// The leftmost, of length 0 if there is none.
inline Match longest_repeat(const Codes& codes) {
  Match best{0, 0, 0};
  for (const Match& match : all_matches(codes, codes, 1)) {
    if (match.in_a < match.in_b && match.length > best.length) best = match;
  }
  return best;
}

// The matches that cover `a` in repetitive text.
inline std::vector<Match> cover(const Codes& a, const Codes& b, size_t min_length) {
  std::vector<Match> matches;
  for (size_t position = 0; position < a.size(); ++position) {
    if (!matches.empty() && position < matches.back().in_a + matches.back().length) continue;
    for (size_t i = position + 1; i-- > 0 && i + min_length > position;) {
      const size_t j = i + min_length <= a.size() ? b.find(a.substr(i, min_length)) : Codes::npos;
      if (j == Codes::npos) continue;
      size_t before = 0, onward = 0;
      while (before < std::min(i, j) && a[i - before - 1] == b[j - before - 1]) ++before;
      while (i + onward < a.size() && j + onward < b.size() && a[i + onward] == b[j + onward]) ++onward;
      matches.push_back({i - before, j - before, before + onward});
      break;
    }
  }
  return matches;
}

inline std::set<Match> shared_passages(const Codes& a, const Codes& b, size_t min_length) {
  std::set<Match> matches = all_matches(a, b, min_length);
  size_t total = 0;
  for (const Match& match : matches) total += match.length;
  if (total <= 4 * (a.size() + b.size())) return matches;
  matches.clear();
  for (const Match& match : cover(a, b, min_length)) matches.insert(match);
  for (const Match& match : cover(b, a, min_length)) matches.insert({match.in_b, match.in_a, match.length});
  return matches;
}

// Where each chunk ends.
inline std::vector<size_t> chunk_ends(std::string_view data, size_t average) {
  uint64_t gear[256], power = 1;
  for (uint64_t& entry : gear) entry = (power = uint128{power} * kBase % kPrime) * (kBase + 1);
  const size_t least = average / 4;
  std::vector<size_t> ends;
  uint64_t hash = 0, mark_hash = UINT64_MAX;
  for (size_t end = 1, start = 0, mark = 0, counted = 0; end <= data.size(); ++end) {
    hash = 2 * hash + gear[uint8_t(data[end - 1])];
    bool is_cut = end == data.size() || end - start == 8 * average;
    if (hash < UINT64_MAX / (100 * average) * 143) {
      if (hash != mark_hash || end - mark >= least) {
        is_cut |= end - counted >= least && end - start >= least;
        counted = end;
      }
      mark = end;
      mark_hash = hash;
    }
    if (is_cut) ends.push_back(start = end);
  }
  return ends;
}

}  // namespace rk::testing::naive
