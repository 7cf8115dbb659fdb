// Plays any bytes as the events of a session, in an order that no server need keep.
#pragma once

#include <numeric>
#include <string>
#include <vector>

#include "support/test_server.h"

namespace rk::testing {

// Empty if all is well. What follows a byte 255 is the text of some of the statements.
inline std::string broken_session_invariant(std::string_view input) {
  const std::string_view script = input.substr(0, input.find('\xFF'));
  const std::string_view texts[] = {"SELECT 1 /*route='/a/1'*/", "UPDATE t SET a = b",
                                    "DECLARE c CURSOR FOR TABLE t", input.substr(script.size())};
  TestServer server;
  TestClient client(server);
  Session& session = client.session;
  client.settings.keeps_examples = true;
  int64_t errors = 0, starts = 0;
  Time portals[4] = {};
  Interrupt never;
  for (const uint8_t step : script) {
    const uint8_t choice = step >> 4;
    Time& portal = portals[choice % 4];
    client.work(choice);
    switch (step % 16) {
      case 0:
        client.arrive();
        break;
      case 1:
      case 2:
        client.begin(texts[choice % 4], Role{static_cast<uint8_t>(choice / 2)}, step % 16 == 2 ? portal : 0,
                     choice == 6 ? texts[2] : "");
        starts += 2;  // FETCH counts under two shapes.
        break;
      case 3:
        client.begin(texts[choice % 4], Role::kQuery, portal, choice == 5 ? texts[3] : "");
        ++starts;
        break;
      case 4:
        session.parsed(client.answer());
        break;
      case 5:
        portal = client.bind(choice);
        break;
      case 6:
      case 7:
        session.completed(client.answer(), choice, choice, choice == 0, step % 16 == 7);
        break;
      case 8:
        session.suspended(client.answer(), choice);
        break;
      case 9:
        client.fail("22012");
        ++errors;
        ++starts;
        break;
      case 10:
        client.ready(choice % 2 != 0);
        break;
      case 11:
        if (portal != 0) session.portal_dropped(portal);
        break;
      case 12:
        session.may_commit(client.arrival, TestClient::clock);
        break;
      case 13:
        session.set_schema(choice % 2 != 0 ? "a" : "b");
        break;
      case 14:
        session.set_plan(1 + choice, true);
        session.set_example(texts[3], std::array{"'x'"}, never);
        break;
      default:
        session.described(client.arrival);
    }
  }
  session.close(TestClient::now);
  Figures sum;
  for (const auto& [key, account] : server.totals().accounts) {
    if (key.is_transaction) continue;
    sum.add(account.figures);
    int64_t listed = 0;
    for (const Detail* error : account.details_of(kError)) listed += error->figures[kErrors];
    if (listed != account.figures[kErrors]) return "errors without a cause";
    if (std::accumulate(account.latencies.begin(), account.latencies.end(), int64_t{0}) >
        account.figures[kCalls])
      return "more latencies than calls";
  }
  if (sum[kErrors] != errors) return std::to_string(sum[kErrors]) + " errors, not " + std::to_string(errors);
  return sum[kCalls] > starts ? "more calls than statements" : "";
}

}  // namespace rk::testing
