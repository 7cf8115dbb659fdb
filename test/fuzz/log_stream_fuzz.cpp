// Any bytes as a log. The first chooses the size of the pieces, and the second the bound for one entry.
#include <cassert>
#include <cstdint>
#include <cstring>

#include "support/log_stream.h"

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  using rk::testing::read_stream;
  using rk::testing::stream_options;
  if (size < 2) return 0;
  const std::string_view log(reinterpret_cast<const char*>(data) + 2, size - 2);
  const size_t limit = data[1] < 128 ? 0 : data[1] - 127;
  const auto piece_size = [&] { return size_t{1} + data[0]; };

  rk_log_options options = stream_options(RK_LOG_ENTRIES, limit);
  options.written_by = 1772359200'000000;
  const rk::testing::StreamResult whole = read_stream(log, options);
  assert(whole == read_stream(log, options, piece_size));
  size_t query_bytes = 0;
  size_t fetches = 0;
  for (const rk::testing::StreamEntry& entry : whole.entries) {
    assert(entry.line >= 1 && entry.line <= whole.lines && (limit == 0 || entry.query.size() <= limit));
    query_bytes += entry.query.size();
    fetches += strcasestr(entry.query.c_str(), "fetch") != nullptr ||
               strcasestr(entry.query.c_str(), "move") != nullptr;
  }
  assert(query_bytes <= log.size());

  options.unit = RK_LOG_CALLS;
  const size_t calls = read_stream(log, options, piece_size).entries.size();
  // A FETCH gives its call, and its time apart.
  assert(calls <= whole.entries.size() + fetches && (calls == 0) == whole.entries.empty());
  return 0;
}
