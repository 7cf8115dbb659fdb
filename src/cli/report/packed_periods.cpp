#include "cli/report/packed_periods.h"

#define ZLIB_CONST
#include <zlib.h>

#include <algorithm>
#include <cmath>
#include <new>
#include <unordered_map>

namespace rk::cli {
namespace {

// With the JSON of 500 shapes, that keeps a page under 5 MB.
constexpr size_t kRoom = 3'200'000;
constexpr size_t kRowsInRoom = 1000;

void append_number(std::string& bytes, uint64_t number) {
  for (; number >= 0x80; number >>= 7) bytes += static_cast<char>(number | 0x80);
  bytes += static_cast<char>(number);
}

// The numbers repeat nothing but zeros, so a search for matches would only cost time.
std::string deflated(std::string_view bytes) {
  z_stream stream{};
  if (deflateInit2(&stream, Z_BEST_SPEED, Z_DEFLATED, MAX_WBITS, 8, Z_RLE) != Z_OK) throw std::bad_alloc();
  std::string packed(deflateBound(&stream, bytes.size()), '\0');
  stream.next_in = reinterpret_cast<const Bytef*>(bytes.data());
  stream.avail_in = static_cast<uInt>(bytes.size());
  stream.next_out = reinterpret_cast<Bytef*>(packed.data());
  stream.avail_out = static_cast<uInt>(packed.size());
  deflate(&stream, Z_FINISH);
  packed.resize(stream.total_out);
  deflateEnd(&stream);
  return packed;
}

// Browsers need no padding.
std::string base64(std::string_view bytes) {
  constexpr std::string_view kDigits = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
  std::string text;
  uint32_t bits = 0, count = 0;
  for (const unsigned char byte : bytes) {
    bits = bits << 8 | byte;
    for (count += 8; count >= 6; count -= 6) text += kDigits[bits >> (count - 6) & 63];
  }
  if (count > 0) text += kDigits[bits << (6 - count) & 63];
  return text;
}

class Packer {
 public:
  Packer(const Report& report, size_t buckets_per_doubling)
      : report_(report), merged_(stats::kBucketsPerDoubling / buckets_per_doubling) {
    for (const Shape* shape : report.rows) rows_.emplace(shape->fingerprint, rows_.size());
  }

  PackedPeriods pack() {
    Periods& periods = report_.totals.periods;
    for (size_t index = 0; index < periods.size(); ++index)
      add_period(periods.at(index, {.texts = false, .latencies = true}));
    append_number(figures_, report_.rows.size());
    for (size_t row = 0; row < report_.rows.size(); ++row) {
      stats::Account whole;
      for (const Latencies::Bucket bucket : report_.rows[row]->figures.latencies.buckets())
        whole.counts()[stats::bucket_of(std::llround(std::min(bucket.longest_ms * 1e3, 1e15)))] +=
            bucket.calls;
      add_cell(row, whole);
    }
    return {stats::kBucketsPerDoubling / merged_, cells_, base64(deflated(figures_)),
            base64(deflated(latencies_))};
  }

 private:
  void add_period(const stats::Period& period) {
    stats::Account others;
    std::vector<std::pair<size_t, const stats::Account*>> cells = {{report_.rows.size(), &others}};
    for (const auto& [key, account] : period.accounts) {
      const auto row = rows_.find(key.fingerprint);
      if (row != rows_.end()) {
        cells.emplace_back(row->second, &account);
      } else {
        others.add(account);
      }
    }
    std::ranges::sort(cells);
    append_number(figures_, cells.size());
    for (const auto& [row, account] : cells) add_cell(row, *account);
  }

  void add_cell(size_t row, const stats::Account& account) {
    using namespace stats;
    ++cells_;
    append_number(figures_, row);
    for (const Figure figure : {kCalls, kErrors, kTime, kTimedTime, kBusyTime, kLockTime, kBlockingTime,
                                kTempBytes, kMaxTimedTime}) {
      // These two are often the same as the time.
      const bool is_relative = figure == kTimedTime || figure == kBusyTime;
      const uint64_t value = static_cast<uint64_t>(account.figures[figure]) -
                             static_cast<uint64_t>(is_relative ? account.figures[kTime] : 0);
      append_number(figures_, value << 1 ^ (0 - (value >> 63)));
    }
    add_latencies(account.latencies);
  }

  void add_latencies(std::span<const int64_t> counts) {
    while (!counts.empty() && counts.back() == 0) counts = counts.first(counts.size() - 1);
    const size_t first =
        (std::ranges::find_if(counts, [](int64_t calls) { return calls != 0; }) - counts.begin()) / merged_;
    const size_t before = latencies_.size();
    for (size_t bucket = first * merged_; bucket < counts.size();) {
      uint64_t calls = 0;
      for (const size_t end = std::min(bucket + merged_, counts.size()); bucket < end; ++bucket)
        calls += counts[bucket];
      append_number(latencies_, calls);
    }
    append_number(figures_, first);
    append_number(figures_, latencies_.size() - before);
  }

  const Report& report_;
  size_t merged_;  // So many of the core's buckets make one.
  std::unordered_map<uint64_t, size_t> rows_;
  size_t cells_ = 0;
  std::string figures_;
  std::string latencies_;
};

}  // namespace

PackedPeriods pack_periods(const Report& report) {
  const size_t room = kRoom / kRowsInRoom * std::max(report.rows.size(), kRowsInRoom);
  for (size_t buckets = stats::kBucketsPerDoubling;; buckets /= 2) {
    PackedPeriods packed = Packer(report, buckets).pack();
    if (buckets == 1 || packed.figures.size() + packed.latencies.size() <= room) return packed;
  }
}

}  // namespace rk::cli
