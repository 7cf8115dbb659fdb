#include <gtest/gtest.h>

#include <random>

#include "core/stats/session/routes.h"
#include "support/session_script.h"

namespace rk::testing {
namespace {

constexpr std::string_view kLookup = "SELECT a FROM t WHERE b = $1", kInsert = "INSERT INTO t VALUES ($1)";

class SessionTest : public ::testing::Test {
 protected:
  Account account(const Key& key) const {
    const Period totals = server.totals();
    return totals.find(key) != nullptr ? *totals.find(key) : Account();
  }

  // Calls, errors and time.
  std::array<int64_t, 3> figures(const Key& key) const {
    const Figures all = account(key).figures;
    return {all[kCalls], all[kErrors], all[kTime]};
  }

  std::map<std::string, int64_t> details(const Key& key, DetailKind kind) const {
    std::map<std::string, int64_t> counts;
    const Account own = account(key);
    for (const Detail* detail : own.details_of(kind)) {
      std::string label = detail->label;
      std::ranges::replace(label, '\0', '=');
      counts[label] = detail->figures[figures_of(kind)[0]];
    }
    return counts;
  }

  using Three = std::array<int64_t, 3>;
  using Counts = std::map<std::string, int64_t>;

  TestServer server;
  TestClient client{server};
  const Key rest{kNoFingerprint, kDatabase};
};

TEST_F(SessionTest, ACallHasItsParseBindAndCommitButNoPause) {
  client.arrive().begin(kInsert);
  client.session.parsed(client.work(1).answer());
  const Time portal = client.bind(20);
  client.arrive().begin(kInsert, Role::kQuery, portal);
  client.session.completed(client.work(300).answer(), 7, 0, false, false);
  client.work(kSecond).session.may_commit(client.arrival, TestClient::clock);
  client.work(4000).ready();
  EXPECT_EQ(figures(key_of(kInsert)), (Three{1, 0, 4321}));
  EXPECT_EQ(account(key_of(kInsert)).figures[kRows], 7);
}

TEST_F(SessionTest, EachStatementOfAMessageStartsWhereTheLastEnded) {
  client.arrive();
  for (const auto& [text, time] : {std::pair(kLookup, 10), std::pair(kInsert, 200)}) {
    client.begin(text);
    client.session.completed(client.work(time).answer(), 0, 0, false, true);
  }
  EXPECT_EQ(figures(key_of(kLookup)), (Three{1, 0, 10}));
  EXPECT_EQ(figures(key_of(kInsert)), (Three{1, 0, 200}));
}

TEST_F(SessionTest, OnlyAnErrorOfTheCommitGoesToTheCallBefore) {
  for (const bool is_in_next_message : {false, true}) {
    const Time portal = client.bind(0);
    client.arrive().begin(kInsert, Role::kQuery, portal);
    client.session.completed(client.answer(), 1, 0, false, false);
    if (is_in_next_message) client.arrive();
    client.fail(is_in_next_message ? "26000" : "23505");
    client.ready();
  }
  EXPECT_EQ(figures(key_of(kInsert)), (Three{2, 1, 0}));
  EXPECT_EQ(details(key_of(kInsert), kError), (Counts{{"23505", 1}}));
  EXPECT_EQ(details(rest, kError), (Counts{{"26000", 1}}));
}

TEST_F(SessionTest, TheEndOfAnIdleSessionIsAnErrorOnlyIfSomethingFailed) {
  client.run(kLookup, 1);
  client.work(kMinute).fail("57P01");
  EXPECT_EQ(figures(rest), (Three{0, 0, 0}));
  client.run("BEGIN", 1, Role::kBegin, true);
  client.work(kMinute).fail("25P03");
  EXPECT_EQ(figures(rest), (Three{0, 1, 0}));
}

TEST_F(SessionTest, APortalThatIsReadInBatchesIsOneCall) {
  const Time portal = client.bind(5);
  for (int batch = 0; batch < 3; ++batch) {
    client.arrive().begin(kLookup, Role::kQuery, portal);
    EXPECT_EQ(client.session.suspended(client.work(100).answer(), 10), batch == 0 ? portal : 0);
    client.ready(true);
    client.run(kInsert, 1, Role::kQuery, true);
  }
  EXPECT_EQ(figures(key_of(kLookup)), (Three{0, 0, 0}));
  client.session.portal_dropped(portal);
  EXPECT_EQ(figures(key_of(kLookup)), (Three{1, 0, 305}));
  EXPECT_EQ(account(key_of(kLookup)).figures[kRows], 30);
}

TEST_F(SessionTest, TheTimeOfAFetchIsItsCursors) {
  client.arrive().begin("FETCH 5 FROM c", Role::kFetch, 0,
                        "DECLARE c CURSOR FOR SELECT a FROM t WHERE b = 1; END");
  client.session.completed(client.work(70).answer(), 5, 5, false, true);
  EXPECT_EQ(figures(key_of(kLookup)), (Three{0, 0, 70}));
  EXPECT_EQ(figures(key_of("FETCH 1 FROM d")), (Three{1, 0, 0}));
}

TEST_F(SessionTest, ACommandShowsItsNamesOnceItHasSucceeded) {
  constexpr std::string_view kAlter = "ALTER TABLE t ADD CHECK (a <> b)";
  client.arrive().begin(kAlter, Role::kCommand);
  client.fail("42703");
  EXPECT_EQ(account(key_of(kAlter)).text.bytes, "alter table t add check (? <> ?)");
  client.run(kAlter, 1, Role::kCommand);
  EXPECT_EQ(account(key_of(kAlter)).text.bytes, "alter table t add check (a <> b)");
}

TEST_F(SessionTest, TheSenderIsThatOfTheStart) {
  client.arrive().begin("SELECT a FROM t WHERE b = 1 /*route='%2Fpots%2F17',job='fire',other='x'*/");
  client.session.set_schema("acme");
  client.user = "login";
  client.fail("23505");
  EXPECT_EQ(details(key_of(kLookup), kSource), (Counts{{"user=ann", 1},
                                                       {"application=shop", 1},
                                                       {"schema=acme", 1},
                                                       {"tag:route=/pots/:id", 1},
                                                       {"tag:job=fire", 1}}));
}

TEST_F(SessionTest, ACallDoesNotWaitForAnEntryThatIsInUse) {
  client.run(kLookup, 1);
  // A reset holds each entry while it asks whether that is in use.
  Table& table = server.shared.tables.shapes;
  const Table::InUse run_calls = [&](const Key&) {
    for (int call = 0; call < 3; ++call) client.run(kLookup, 10);
    return true;
  };
  Period closed;
  table.close_period(closed, kNoon, &run_calls);
  EXPECT_FALSE(server.shared.slots[0].parked.is_empty());
  EXPECT_EQ(figures(key_of(kLookup)), (Three{3, 0, 30}));
  EXPECT_EQ(details(key_of(kLookup), kSource), (Counts{{"user=ann", 3}, {"application=shop", 3}}));
}

TEST(Session, AnyOrderOfEventsCountsEachErrorOnce) {
  std::mt19937 random(1);
  for (int round = 0; round < 300; ++round) {
    std::string script(random() % 200, '\0');
    for (char& step : script) step = static_cast<char>(random());
    ASSERT_EQ(broken_session_invariant(script), "") << round;
  }
}

std::string listed(const Tags& tags) {
  std::string text = std::to_string(tags.trace[0]) + " " + std::to_string(tags.trace[1]);
  for (const Source& source : tags.sources()) text.append(" ").append(source.label());
  return text;
}

TEST(Tags, TheMemosGiveWhatAFreshReadingDoes) {
  std::mt19937 random(2);
  TrackedTags tracked;
  tracked.add("route");
  tracked.add("job");
  const Settings settings{.tags = &tracked};
  const auto memo = std::make_unique<IdentityMemo>();
  RecentTags recent;
  Interrupt never;
  int hits = 0;
  for (int round = 0; round < 20000; ++round) {
    const std::string value =
        std::string(random() % 2 * 120, 'v') + "%2F" + static_cast<char>('a' + random() % 20);
    const std::string text = "SELECT 1 /*" + (random() % 2 ? "route='" + value + "'" : "route:" + value) +
                             "*/ /*job:j" + std::to_string(random() % 9) + "*/";
    Tags fresh{}, quick{};
    uint64_t fingerprint = 0;
    fresh.read(text, tracked, Encoding(Encoding::kUtf8), never);
    const uint64_t key = IdentityMemo::key_of(text, settings, never);
    if (memo->find(key, fingerprint, quick)) {
      ++hits;
      ASSERT_EQ(fingerprint, hash_of(text));
    } else {
      quick.read(text, tracked, Encoding(Encoding::kUtf8), never, &recent);
      memo->add(key, hash_of(text), quick);
    }
    ASSERT_EQ(listed(quick), listed(fresh)) << text;
  }
  EXPECT_GT(hits, 5000);
}

TEST(Tags, ATraceIdIsReadOnlyIfAllItsDigitsAreRight) {
  TrackedTags tracked;
  tracked.add("job");
  const auto trace_of = [&](const std::string& digits) {
    Interrupt never;
    Tags tags{};
    tags.read("/*traceparent=\"00-" + digits + "-00f067aa0ba902b7-01\"*/", tracked, Encoding(Encoding::kUtf8),
              never);
    return tags.trace;
  };
  const std::string right = "4bf92f3577b34da6a3ce929d0e0e4736";
  EXPECT_EQ(trace_of(right), (TraceId{0x4bf92f3577b34da6, 0xa3ce929d0e0e4736}));
  for (int byte = 1; byte < 256; ++byte) {
    std::string digits = right;
    digits[byte % digits.size()] = static_cast<char>(byte);
    const bool is_digit =
        std::string_view("0123456789abcdef").find(static_cast<char>(byte)) != std::string_view::npos;
    const TraceId expected = is_digit ? TraceId{std::stoull(digits.substr(0, 16), nullptr, 16),
                                                std::stoull(digits.substr(16), nullptr, 16)}
                                      : TraceId();
    EXPECT_EQ(trace_of(digits), expected) << byte;
  }
}

TEST(Routes, IdsAndAddressesBecomePlaceholders) {
  const auto pattern_of = [](std::string_view route) {
    char out[200];
    return std::string(out, write_route_pattern(route, out, sizeof out));
  };
  for (const std::string_view id :
       {"7", "9f8e7d6c5b4a3210", "3f2504e0-4f89-11d3-9a0c-0305e82c3301", "ann@example.com",
        "ann%40example.com", "@ann", "10.0.0.1", "2001:db8::1", "fe80::a", "order-12345", "cus_Nf8E7dQx2",
        "01ARZ3NDEKTSV4RRFFQ69G5FAV", "2027-01-01", "+4915112345678",
        "eyJhbGciOiJIUzI1NiJ9.eyJzdWIiOiJhbm4ifQ", "1,2,3", "deadbeefcafebabe", "a1b2c3"})
    EXPECT_EQ(pattern_of("/users/" + std::string(id) + "/edit"), "/users/:id/edit") << id;
  for (const std::string_view route :
       {"", "/", "/api/v2/oauth2/sha256", "/api/1.0/s3", "/users/:id?", "/users/{id}/", "polls/<int:pk>/",
        "/feed.json", R"(^polls/(?P<id>[0-9]{4})/$)", "users#show", "/faded/decade",
        "/AccountSettingsOverview", "GET /a"})
    EXPECT_EQ(pattern_of(route), route);
  EXPECT_EQ(pattern_of("/users/42.json?token=secret"), "/users/:id.json");
  EXPECT_EQ(pattern_of("GET /users/42"), "GET /users/:id");
}

}  // namespace
}  // namespace rk::testing
