// Any bytes as a log whose causes are asked for, and as an error's message.
#include <algorithm>
#include <cassert>
#include <cstdint>
#include <cstdlib>

#include "abi/internal/log.h"
#include "support/log_stream.h"

namespace {

using namespace rk::testing;

// Each byte from 0x80 is a message of one of four sessions, so that the fuzzer finds their orders.
std::string expanded(std::string_view choices) {
  constexpr const char* kDeadlock =
      "DETAIL:  Process # waits for a on b; blocked by process 1.\n\tProcess 1 waits for a on b; blocked by "
      "process #."
      "\n\tProcess #: A\n\tProcess 1: B";
  constexpr const char* kMessages[] = {
      "LOG:  process # still waiting for ShareLock on transaction 5 after 100.000 ms",
      "LOG:  process # acquired ShareLock on transaction 5 after 900.000 ms",
      "DETAIL:  Processes holding the lock: 1, 2, 3. Wait queue: 4.",
      kDeadlock,
      "ERROR:  deadlock detected",
      "FATAL:  x",
      "STATEMENT:  A",
      "LOG:  temporary file: path \"p\", size 7",
      "LOG:  duration: 0.100 ms  statement: BEGIN",
      "LOG:  duration: 5000.000 ms  execute p: A",
      "LOG:  statement: DECLARE c CURSOR FOR A",
      "LOG:  statement: FETCH c",
      "LOG:  duration: 1.000 ms",
      "LOG:  AUDIT: SESSION,#,1,READ,SELECT,,,SELECT $1,<none>",
      "LOG:  background worker \"parallel worker\" (PID 1) exited",
      "LOG:  duration: 0.100 ms  statement: END"};
  std::string log;
  int second = 1'772'359'200;
  for (const char c : choices) {
    const auto choice = static_cast<uint8_t>(c);
    if (choice < 0x80) {
      log += c;
      continue;
    }
    const char pid = static_cast<char>('1' + choice % 4);
    std::string message = kMessages[choice / 4 % std::size(kMessages)];
    std::ranges::replace(message, '#', pid);
    log += std::to_string(second += choice < 0xC0 ? 1 : -1) + ".000 [" + pid + "] " + message + "\n";
  }
  return log;
}

size_t count_calls(std::string_view log, rk_log_unit unit) {
  const rk_log_options options = stream_options(unit);
  rk_log_stream* stream = nullptr;
  require_ok(rk_log_stream_open(&options, &stream));
  require_ok(rk_log_stream_feed(stream, {log.data(), log.size()}));
  require_ok(rk_log_stream_finish(stream));
  size_t calls = 0;
  for (const rk_log_entry* entry = nullptr;
       require_ok(rk_log_stream_next(stream, nullptr, &entry)), entry != nullptr;) {
    assert(entry->waited_ms >= 0 && (entry->note == RK_LOG_NO_NOTE || !entry->is_call));
    for (size_t i = 0; i < entry->blocker_count; ++i)
      assert(text_of(entry->blockers[i].query).size() <= log.size() && entry->blocker_ms[i] >= 0 &&
             entry->blocker_ms[i] <= entry->waited_ms);
    assert(text_of(entry->query).size() + text_of(entry->error).size() <= log.size());
    calls += entry->is_call;
  }
  rk_log_stream_close(stream);
  return calls;
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  const std::string_view bytes(reinterpret_cast<const char*>(data), size);
  const std::string log = expanded(bytes);
  assert(count_calls(log, RK_LOG_WITH_PARAMETERS) <= log.size() &&
         count_calls(log, RK_LOG_CALLS) <= log.size());

  rk_bytes message{};
  rk_log_entry failure{};
  failure.error = {bytes.data(), bytes.size() / 2};
  failure.query = {bytes.data() + failure.error.size, bytes.size() - failure.error.size};
  failure.validity = RK_LOG_PARSES;
  require_ok(rk_without_values(&failure, nullptr, &message));
  std::free(const_cast<char*>(message.data));
  return 0;
}
