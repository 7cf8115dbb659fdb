// A cursor's query runs during its fetches. Their time goes to that query, and the plan
// that auto_explain logs when it is closed holds that time once more.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "core/base/ascii.h"
#include "core/log/calls/entry.h"

namespace rk::log {

class Cursors {
 public:
  // A cursor takes the least recently used of a few places that its key picks.
  static constexpr size_t kPlaces = 1024;
  static constexpr size_t kPlacesForKey = 4;
  static constexpr size_t kMaxBytes = size_t{4} << 20;

  // For each entry, in order. Marks a FETCH whose cursor is known. False for a plan that is not to be
  // counted.
  bool observe(Entry& entry, Interrupt& interrupt) {
    if (!logs_quick_statements_)
      logs_quick_statements_ = entry.logged_at_start || entry.duration_ms.value_or(1) < 1;
    return !may_name_cursor(entry.query) || entry.session_is_shared || observe_command(entry, interrupt);
  }

  // A cursor keeps its temporary files until it is closed. For a FETCH, MOVE or CLOSE this gives its query,
  // and else an empty text. Valid until the next call.
  std::string_view query_named_by(uint64_t session, std::string_view statement, Interrupt& interrupt);
  // Of the session's cursors that are open and were used after `place`, the one with the most time.
  std::string_view slowest_query(uint64_t session, int64_t place, Interrupt& interrupt);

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

  struct Cursor {
    uint64_t key = 0;  // A hash of its session and name.
    uint64_t last_use = 0;
    std::string text;             // Empty if only its fetches were logged.
    bool is_declaration = false;  // Until the first fetch. Then it is the query.
    bool is_open = false;
    uint64_t session = 0;
    int64_t place = 0;  // Of its last use.
    double ms = 0;
  };

  bool observe_command(Entry& entry, Interrupt& interrupt);
  std::span<Cursor> places_for(uint64_t key);
  Cursor& cursor_with(uint64_t key);
  std::string_view query_of(Cursor& cursor, Interrupt& interrupt);
  void set_text(Cursor& cursor, std::string_view text, bool is_declaration);

  std::vector<Cursor> cursors_;
  size_t bytes_ = 0;
  uint64_t uses_ = 0;
  // Else a name may have been declared again, too quickly to be logged.
  bool logs_quick_statements_ = false;
};

}  // namespace rk::log
