// A cursor's query runs during its fetches. Their time goes to that query, and the plan
// that auto_explain logs when it is closed holds that time once more.
#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <string>
#include <utility>

#include "core/base/ascii.h"
#include "core/log/calls/entry.h"

namespace rk::log {

class Cursors {
 public:
  static constexpr size_t kMaxBytes = size_t{4} << 20;

  // For each entry, in order. Marks a FETCH whose cursor is known. False for a plan that is not to be
  // counted.
  bool observe(Entry& entry, Interrupt& interrupt) {
    if (!logs_quick_statements_)
      logs_quick_statements_ = entry.logged_at_start || entry.duration_ms.value_or(1) < 1;
    return !may_name_cursor(entry.query) || entry.session_is_shared || observe_command(entry, interrupt);
  }

  // For a call that is marked so. Moves its time to the result, or if it failed, gives it to the cursor
  // whole.
  static EntryPointer split(Entry& fetch, Interrupt& interrupt);

 private:
  // Quicker than the lexer: the third letter of deClare, feTch, moVe or clOse, and the first.
  static bool may_name_cursor(std::string_view query) {
    if (query.size() < 3) return false;
    const char first = to_lower(query[0]);
    const char third = to_lower(query[2]);
    return !is_letter(first) || third == (first == 'd'   ? 'c'
                                          : first == 'f' ? 't'
                                          : first == 'm' ? 'v'
                                          : first == 'c' ? 'o'
                                                         : '\0');
  }

  bool observe_command(Entry& entry, Interrupt& interrupt);
  std::string& cursor_named(uint64_t session, std::string name);

  // By session and name: the query, or nothing if it is closed or only its fetches were logged.
  std::map<std::pair<uint64_t, std::string>, std::string> cursors_;
  size_t bytes_ = 0;
  // Else a name may have been declared again, too quickly to be logged.
  bool logs_quick_statements_ = false;
};

}  // namespace rk::log
