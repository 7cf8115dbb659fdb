#include <gtest/gtest.h>
#include <sys/resource.h>

#include <csignal>
#include <fstream>
#include <sstream>

#include "core/stats/server/keeper.h"
#include "support/poll_counter.h"
#include "support/random_periods.h"

namespace rk::stats {
namespace {

namespace fs = std::filesystem;
using testing::contents_of;
using testing::kNoon;
using testing::minute;
using testing::random_period;

constexpr Range kAlways{-(Time{1} << 60), Time{1} << 60};

std::string bytes_in(const fs::path& path) {
  return (std::ostringstream() << std::ifstream(path).rdbuf()).str();
}

void overwrite(const fs::path& path, std::string_view bytes) { std::ofstream(path) << bytes; }

// While it lives, no file can grow beyond that size.
class FullDisk {
 public:
  explicit FullDisk(rlim_t bytes) : handler_(std::signal(SIGXFSZ, SIG_IGN)) {
    getrlimit(RLIMIT_FSIZE, &before_);
    const rlimit limit{bytes, before_.rlim_max};
    setrlimit(RLIMIT_FSIZE, &limit);
  }
  ~FullDisk() {
    setrlimit(RLIMIT_FSIZE, &before_);
    (void)std::signal(SIGXFSZ, handler_);
  }

 private:
  rlimit before_{};
  void (*handler_)(int);
};

class HistoryTest : public ::testing::Test {
 protected:
  void append(int64_t number) {
    const Period period = random_period(number, minute(number));
    history.append(period, 1, settings);
    written.add(period, Parts::all());
  }

  Period read(const Range& range = kAlways) {
    Interrupt never;
    StoredRange stored(folder(), range);
    stored.index(never);
    Period sum = stored.sum(0, stored.size(), Parts::all());
    period_count = stored.size();
    warnings = stored.warnings;
    return sum;
  }

  void tidy(int64_t number) { history.tidy(minute(number).end, settings, warnings); }
  Folder folder() const { return Folder(temporary.path); }

  testing::TemporaryFolder temporary;
  History history{temporary.path};
  HistorySettings settings{256 << 20, 0, false, 5000};
  Period written;
  size_t period_count = 0;
  Warnings warnings;
};

TEST_F(HistoryTest, ARangeTakesInThePeriodsThatItTouches) {
  for (int number = 50; number < 70; ++number) append(number);
  EXPECT_EQ(contents_of(read()), contents_of(written));
  EXPECT_EQ(contents_of(read({minute(59).start, minute(59).end})),
            contents_of(random_period(59, minute(59))));
  EXPECT_EQ(read({minute(60).start, minute(60).start}).span, minute(60));
  EXPECT_EQ(read({minute(59).end - 1, minute(60).start + 1}).span.recorded, 2 * kMinute);
  EXPECT_TRUE(read({minute(70).start, kAlways.until}).accounts.empty());
  EXPECT_TRUE(read({kAlways.since, minute(50).start}).accounts.empty());
  EXPECT_EQ(warnings, Warnings());
}

TEST_F(HistoryTest, ATornPeriodCostsNeitherEarlierNorLaterOnes) {
  append(0);
  const fs::path path = folder().periods[0].path;
  const size_t whole = fs::file_size(path);
  history.append(random_period(1, minute(1), 40), 1, settings);
  const std::string bytes = bytes_in(path);
  const Period first = written;
  for (size_t size = whole; size < bytes.size(); size += size + 20 < bytes.size() ? 37 : 1) {
    overwrite(path, bytes.substr(0, size));
    written = first;
    ASSERT_EQ(contents_of(read()), contents_of(written)) << size;
    history = History(temporary.path);
    append(2);
    ASSERT_EQ(contents_of(read()), contents_of(written)) << size;
  }
  EXPECT_EQ(warnings.size(), 1U);
}

TEST_F(HistoryTest, ADamagedByteCostsAtMostItsPeriod) {
  const Key always{mix(1, 1), 6};
  std::vector<size_t> ends;
  for (int number = 0; number < 4; ++number) {
    append(number);
    ends.push_back(folder().periods[0].size);
  }
  const fs::path path = folder().periods[0].path;
  const std::string bytes = bytes_in(path);
  const int64_t all = written.find(always)->figures[kCalls];
  for (size_t at = 0; at < bytes.size(); at += 7) {
    std::string damaged = bytes;
    damaged[at] = static_cast<char>(damaged[at] ^ 1 << at % 8);
    overwrite(path, damaged);
    const int64_t number = std::ranges::upper_bound(ends, at) - ends.begin();
    const int64_t lost = all - read().find(always)->figures[kCalls];
    ASSERT_TRUE(lost == 0 || lost == random_period(number, minute(number)).find(always)->figures[kCalls])
        << at;
    ASSERT_EQ(warnings.size(), 1U) << at;
  }
}

TEST_F(HistoryTest, OldPeriodsBecomeExactHoursThatKeepTheirFolds) {
  for (int number = 0; number < 30 * 60; number += 12) {
    settings.folds = number / 60;
    append(number);
    tidy(number);
  }
  EXPECT_EQ(contents_of(read()), contents_of(written));
  EXPECT_EQ(period_count, 5 + 25 * 5U);
  EXPECT_EQ(read({kNoon, kNoon + 1}).span, (Span{kNoon, minute(48).end, 5 * kMinute}));
  Interrupt never;
  StoredRange hours(folder().hours[0].path);
  hours.index(never);
  EXPECT_EQ(hours.stamp(3).folds, 3U);
}

TEST_F(HistoryTest, ACrashAtAnyByteOfAMergeCountsEachCallOnce) {
  for (const int number : {0, 1, 60, 61, 3000}) append(number);
  const std::vector<HistoryFile> periods = folder().periods;
  const std::string first = bytes_in(periods[0].path), second = bytes_in(periods[1].path);
  tidy(25 * 60);
  const HistoryFile hours = folder().hours.at(0);
  tidy(3000);
  const std::string merged = bytes_in(hours.path);
  std::vector<std::pair<size_t, bool>> crashes = {
      {hours.size, true}, {hours.size, false}, {merged.size(), false}};
  for (size_t size = 0; size < merged.size(); size += 101) crashes.emplace_back(size, size <= hours.size);
  for (const auto& [size, has_first] : crashes) {
    overwrite(hours.path, merged.substr(0, size));
    if (has_first) overwrite(periods[0].path, first);
    overwrite(periods[1].path, second);
    ASSERT_EQ(contents_of(read()), contents_of(written)) << size;
    history = History(temporary.path);
    tidy(3000);
    ASSERT_EQ(contents_of(read()), contents_of(written)) << size;
    ASSERT_EQ(period_count, 3U);
  }
}

TEST_F(HistoryTest, TheSizeHoldsAndTheOldestGoesFirst) {
  for (const uint64_t size : {400'000, 60'000}) {
    settings.max_bytes = size;
    for (int number = 0; number < 1000; ++number) {
      append(number);
      tidy(number);
      ASSERT_LE(folder().bytes(), size);
    }
    const Span span = read().span;
    EXPECT_GT(folder().bytes(), size * 3 / 4);
    EXPECT_EQ(span.end, minute(999).end);
    EXPECT_EQ(span.recorded, span.end - span.start);
    history.remove_all();
    EXPECT_TRUE(fs::is_empty(temporary.path));
  }
}

TEST_F(HistoryTest, AClockThatWentBackLosesNothing) {
  for (const int number : {5000, 5001, 10, 11, 90'000, 12, 5001}) {
    append(number);
    tidy(number);
  }
  EXPECT_EQ(contents_of(read()), contents_of(written));
}

TEST_F(HistoryTest, AFullDiskLeavesTheFilesWholeAndStillAllowsASmallerSize) {
  for (int number = 0; number < 200; number += 10) append(number);
  {
    const FullDisk full(folder().periods.back().size + 50);
    EXPECT_THROW(history.append(random_period(0, minute(191), 40), 1, settings), FileError);
  }
  append(192);
  EXPECT_EQ(contents_of(read()), contents_of(written));
  EXPECT_EQ(warnings, Warnings());
  settings.max_bytes = folder().bytes() / 2;
  {
    const FullDisk full(0);
    EXPECT_THROW(tidy(192), FileError);
  }
  EXPECT_LE(folder().bytes(), settings.max_bytes);
  EXPECT_EQ(read().span.end, minute(192).end);
}

TEST_F(HistoryTest, ALaterFormatIsLeftAlone) {
  const fs::path later = temporary.path / "periods-000001-0236700-00000000.v2";
  overwrite(later, "from the future");
  append(0);
  append(3000);
  tidy(3000);
  EXPECT_EQ(contents_of(read()), contents_of(written));
  EXPECT_EQ(warnings, Warnings{"\"" + later.string() + "\" is of a later format, and is left alone"});
  history.remove_all();
  EXPECT_EQ(bytes_in(later), "from the future");
}

TEST_F(HistoryTest, ReadingCanBeInterrupted) {
  append(0);
  testing::PollCounter counter;
  StoredRange stored(folder(), kAlways);
  stored.index(counter.interrupt);
  counter.stop_at = 0;
  EXPECT_THROW(stored.sum(0, 1, Parts::all()), Interrupted);
}

// A server's life, from its start to a crash.
struct Server {
  Server(const fs::path& folder, const HistorySettings& settings)
      : keeper(shared, folder), settings(settings) {
    keeper.start(settings, false);
  }

  void run(int64_t number, int64_t calls) {
    Update update{.key = kShape, .now = minute(number).start};
    update.figures[kCalls] = calls;
    shared.tables.shapes.enter(kShape, "select $1", true, 6, update.now);
    shared.tables.shapes.add(update);
  }

  void run_period(int64_t number, int64_t calls) {
    shared.period_start = minute(number).start;
    run(number, calls);
    keeper.close_period({minute(number).start, minute(number).end, minute(number).end}, settings);
  }

  int64_t total() const { return keeper.totals(Parts::all(), kNoon).accounts[kShape].figures[kCalls]; }

  static constexpr Key kShape{7, 5};
  testing::TestServer memory;
  Shared& shared = memory.shared;
  Keeper keeper;
  HistorySettings settings;
};

TEST_F(HistoryTest, TotalsLoseJustTheOpenPeriodInACrashAndNothingInAStop) {
  std::mt19937 random(1);
  int64_t total = 0, in_history = 0, number = 0;
  for (int life = 0; life < 100; ++life) {
    Server server(temporary.path, settings);
    ASSERT_EQ(server.total(), total) << life;
    for (size_t periods = random() % 5; periods > 0; --periods, total += 10, in_history += 10)
      server.run_period(number += random() % 40 + 1, 10);
    server.shared.period_start = minute(++number).start;
    server.run(number, 1);
    const size_t end = random() % 4;
    if (end == 0) server.keeper.stop(minute(number).end, settings);
    if (end == 1) server.keeper.reset(minute(number).end, settings);
    total = end == 1 ? 0 : total + (end == 0);
    in_history += end <= 1;
  }
  EXPECT_EQ(read().find(Server::kShape)->figures[kCalls], in_history);
}

TEST_F(HistoryTest, TotalsAreWholeAgainOnceTheDiskHasRoom) {
  Server server(temporary.path, settings);
  server.run_period(0, 1);
  {
    const FullDisk full(0);
    server.run_period(1, 10);
    server.run_period(2, 10);
  }
  server.run_period(3, 100);
  EXPECT_EQ(server.keeper.warnings.size(), 1U);
  EXPECT_EQ(Server(temporary.path, settings).total(), 121);
  EXPECT_EQ(read().find(Server::kShape)->figures[kCalls], 101);
}

}  // namespace
}  // namespace rk::stats
