// Checksums keep most changes of a file from the decoder, so the input is also stored as a record's body.
#include <fstream>

#include "core/stats/server/reading.h"
#include "support/random_periods.h"

namespace {

using namespace rk;
using namespace rk::stats;

constexpr HistorySettings kSettings{1 << 20, 0, false, 100};

std::string record_of(RecordHead::Kind kind, std::string_view body, int64_t minute) {
  return stats::record_of({0, kind, 0, testing::minute(minute), {1, 0, 0}, 0, 0}, body);
}

// One view for each input, as all of them would take ten times as long.
void read(const Keeper& keeper, size_t choice, Time now) {
  const View view{static_cast<uint8_t>(choice / 2 % (static_cast<size_t>(View::kStatus) + 1))};
  Reading reading(keeper, view);
  if (view < View::kHistory && choice % 2 == 0) {
    reading.copy_totals(now);
  } else {
    reading.open_range({testing::minute(1).start, INT64_MAX}, 0, now, [](Time) { return std::string(); });
  }
  Interrupt never;
  for (Cells cells; reading.next(cells, never);) {
    for (const Cell& cell : cells.each) hash_of({cell.data, cell.size});
  }
}

}  // namespace

// Now and then it starts afresh from a whole body or file.
extern "C" size_t LLVMFuzzerMutate(uint8_t* data, size_t size, size_t room);
extern "C" size_t LLVMFuzzerCustomMutator(uint8_t* data, size_t size, size_t room, unsigned seed) {
  if (seed % 64 > 1) return LLVMFuzzerMutate(data, size, room);
  const Period period = testing::random_period(seed, testing::minute(1), 1 + seed % 7);
  std::unordered_set<uint64_t> stored;
  const std::string whole =
      seed % 2 == 0 ? encode(period, stored).figures : records_of(period, {1, 0, 0}, stored);
  return whole.copy(reinterpret_cast<char*>(data), room);
}

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  const std::string input(reinterpret_cast<const char*>(data), size);
  const testing::TemporaryFolder folder;
  std::ofstream(folder.path / kTotalsFile) << record_of(RecordHead::kFigures, input, 0);
  std::ofstream(Folder(folder.path).new_file(false, testing::kNoon / kHour).path)
      << record_of(RecordHead::kLongTexts, input, 0) << record_of(RecordHead::kFigures, input, 0) << input
      << record_of(RecordHead::kFigures, input, 1);
  const Time now = testing::minute(3000).start;
  const testing::TestServer server;
  Keeper keeper(server.shared, folder.path);
  keeper.start(kSettings, false);
  read(keeper, size, now);
  if (size % 7 == 0) keeper.stop(now, kSettings);
  return 0;
}
