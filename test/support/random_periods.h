// Periods with seeded contents, and a form of them that can be compared.
#pragma once

#include <cstdlib>
#include <filesystem>
#include <map>
#include <random>
#include <string>
#include <vector>

#include "core/stats/period/period.h"
#include "support/test_server.h"

namespace rk::testing {

inline Span minute(int64_t number) {
  return {kNoon + number * kMinute, kNoon + (number + 1) * kMinute, kMinute};
}

// Some of `shapes` shapes and kinds of transaction, with every figure, kind of detail and length of text.
inline Period random_period(uint64_t seed, const Span& span, uint64_t shapes = 12) {
  std::mt19937_64 random(seed);
  const auto value_of = [&](size_t figure) -> int64_t {
    if (figure >= kLastSeen && figure <= kTraceRank) return span.start - kHour + random() % (2 * kHour);
    return static_cast<int64_t>(figure > kTraceRank ? random() : 1 + (random() >> (24 + random() % 40)));
  };
  Period period{span, {}};
  for (uint64_t shape = 1; shape <= shapes; ++shape) {
    if (shape > 1 && random() % 4 == 0) continue;
    Account& account = period.accounts[{mix(shape, 1), static_cast<uint32_t>(5 + shape % 2), shape % 7 == 0}];
    account.text = {std::string(8 * (shape * 5 % 32 + 1), static_cast<char>('a' + shape % 26)), true, 6};
    for (size_t figure = 0; figure < kTraceRank; ++figure)
      account.figures[figure] = figure == kCalls || random() % 3 > 0 ? value_of(figure) : 0;
    for (size_t count = random() % 20; count > 0; --count)
      account.counts()[random() % kBuckets] += value_of(0);
    for (size_t count = random() % 8; count > 0; --count) {
      const DetailKind kind{static_cast<uint8_t>(random() % kDetailKinds)};
      const uint64_t number = random() % 4;
      const std::string label = std::string("user\0", 5) + std::string(number * 50, 'x');
      Detail& detail = account.detail(kind, number * 77, label);
      for (const Figure figure : figures_of(kind)) detail.figures[figure] = value_of(figure);
    }
  }
  return period;
}

using Contents = std::map<std::string, std::vector<int64_t>>;

inline Contents contents_of(const Period& period) {
  Contents contents = {{"span", {period.span.start, period.span.end, period.span.recorded}}};
  for (const auto& [key, account] : period.accounts) {
    const std::string name = std::to_string(key.fingerprint) + " " + std::to_string(key.database) +
                             (key.is_transaction ? " transaction " : " shape ");
    contents[name + "text " + account.text.bytes] = {account.text.is_confirmed, account.text.encoding};
    contents[name + "figures"].assign(account.figures.values.begin(), account.figures.values.end());
    contents[name + "latencies"] = account.latencies;
    contents[name + "latencies"].resize(kBuckets);
    for (const auto& [id, detail] : account.details) {
      contents[name + std::to_string(detail.kind) + " " + std::to_string(detail.subject) + detail.label]
          .assign(detail.figures.values.begin(), detail.figures.values.end());
    }
  }
  return contents;
}

struct TemporaryFolder {
  TemporaryFolder() {
    std::string name = std::filesystem::temp_directory_path() / "rk-history-XXXXXX";
    if (mkdtemp(name.data()) == nullptr) std::abort();
    path = name;
  }
  TemporaryFolder(const TemporaryFolder&) = delete;
  ~TemporaryFolder() {
    std::error_code ignored;
    std::filesystem::remove_all(path, ignored);
  }

  std::filesystem::path path;
};

}  // namespace rk::testing
