// The server cuts long queries anywhere. Tested on every prefix in test/unit/sql/tables_test.cpp.
//
//   SELECT * FROM sales.          no table: only the schema is left
//   SELECT * FROM "Ord            no table: the quote is open
//   SELECT * FROM (sel            no table: the statement is unfinished, and SELECT could stand there
//   SELECT * FROM t, LAT          no table: LATERAL could stand there, and keywords are in capitals
//   select * from t, lat          the table lat: this is a short, whole statement, and nothing hints at a cut
#include "core/sql/facts/cut_words.h"

#include <algorithm>

#include "core/sql/lex/lexer.h"
#include "core/sql/syntax/ddl_tables.h"

namespace rk::sql {
namespace {

using enum Kind;

// The default track_activity_query_size, less the terminator and the start of a character.
constexpr size_t kUsualCutBytes = 1020;

// Keywords that can stand where a table can. Lists are separated by spaces.
struct Place {
  std::string_view commands;  // Empty for all.
  std::string_view tokens_before;
  std::string_view keywords;
  size_t min_letters = 1;
};

constexpr std::string_view kBeforeFromItem = "from join using , (";

constexpr Place kPlaces[] = {
    {"", kBeforeFromItem, "only lateral"},
    // These are much rarer than tables named r or x.
    {"", kBeforeFromItem, "rows unnest xmltable json_table graph_table", 2},
    {"", "(", "select values with table"},
    {"", "update into table exists on", "only"},
    {"create", "update", "set"},
    {"select with", "into", "table temporary unlogged local global"},
    {"select with", "temp temporary unlogged", "table"},
    {"create alter drop", "table view", "if"},
    {"alter", "table view", "all"},
    {"create alter", ",", "tables", 2},
    {"refresh reindex", "table view", "concurrently"},
    {"lock truncate", "lock truncate", "table only"},
    {"vacuum", "vacuum full freeze verbose", "full freeze verbose analyze analyse"},
    {"analyze analyse cluster repack", "analyze analyse cluster repack", "verbose"},
    {"vacuum analyze analyse", "vacuum full freeze verbose analyze analyse )", "only"},
    {"cluster repack", "cluster repack )", "using"},
    {"copy", "copy", "binary"},
    {"grant revoke", "on",
     "all database domain foreign function language large parameter procedure property routine schema "
     "sequence tablespace type"},
};

template <class Test>
bool any_word(std::string_view words, Test test) {
  for (size_t begin = 0, end = 0; begin < words.size(); begin = end + 1) {
    end = std::min(words.find(' ', begin), words.size());
    if (test(words.substr(begin, end - begin))) return true;
  }
  return false;
}

bool has_word(std::string_view words, std::string_view wanted) {
  return any_word(words, [&](std::string_view word) { return word == wanted; });
}

bool is_in_capitals(std::string_view word) {
  return !word.empty() && is_upper(word[0]) && std::none_of(word.begin(), word.end(), is_lower);
}

// The last word of a statement, beside the query as it was written.
class LastWord {
 public:
  LastWord(const Statement& statement, std::string_view query)
      : s_(statement),
        command_(explained_definition(statement)),
        index_(statement.end() - 1),
        word_(statement[index_].text),
        query_(query) {
    for (; !query_.empty() && is_space(query_.back()); query_.remove_suffix(1), s_.interrupt().advance())
      is_whole_ = true;
  }

  // The normalizer closes the quote, or drops it.
  bool has_open_quote() const {
    std::string_view name = word_;
    if (name.front() == '"') name = name.substr(1, name.size() - 2);
    return query_.size() > name.size() && query_.ends_with(name) &&
           query_[query_.size() - name.size() - 1] == '"';
  }

  bool starts(std::string_view keyword) const {
    return (is_whole_ ? keyword == word_ : keyword.starts_with(word_)) &&
           Token{kName, as_written()}.spells(word_);
  }

  bool starts_keyword_of_its_place() const {
    return std::any_of(std::begin(kPlaces), std::end(kPlaces), [&](const Place& place) {
      return word_.size() >= place.min_letters &&
             any_word(place.keywords, [&](std::string_view keyword) { return starts(keyword); }) &&
             has_word(place.tokens_before, s_[index_ - 1].text) &&
             (place.commands.empty() || has_word(place.commands, s_[command_].text));
    });
  }

  bool hints_at_cut() const {
    return query_.size() >= kUsualCutBytes || is_written_like_keywords() || needs_more() ||
           is_in_open_group();
  }

 private:
  std::string_view as_written() const {
    return query_.substr(query_.size() - std::min(query_.size(), word_.size()));
  }

  bool is_written_like_keywords() const {
    constexpr size_t kLettersChecked = 2;
    return is_in_capitals(as_written()) &&
           is_in_capitals(Lexer(query_, s_.interrupt()).next().text.substr(0, kLettersChecked));
  }

  // Whether the grammar wants more after a table in this place.
  bool needs_more() const {
    const Node& before = s_[index_ - 1];
    const Node& command = s_[command_];
    if (before.kind == kJoin) return !s_[index_ - 2].is("cross", "natural") && !s_[index_ - 3].is("natural");
    if (command.is("create", "alter") && before.is("table", "view", "exists"))
      return !s_[command_ + 1].is("publication");
    return before.kind == kUpdate || (before.kind == kOn && s_[command_ + 1].is("index", "unique")) ||
           command.is("copy", "grant", "revoke", "merge");
  }

  bool is_in_open_group() const {
    for (Index index = command_; index < s_.end(); index = s_.after(index), s_.interrupt().advance()) {
      if ((s_[index].flags & Node::kIsUnclosed) != 0) return true;
    }
    return false;
  }

  const Statement& s_;
  Index command_;
  Index index_;
  std::string_view word_;
  std::string_view query_;
  bool is_whole_ = false;  // White space follows.
};

}  // namespace

bool is_cut_word(const Statement& s, Index name, Index name_end, std::string_view query) {
  const Index tokens_after = s.end() - name_end;
  if (tokens_after > 2) return false;
  if (tokens_after == 1 && s.kind(name_end) == kDot) return true;
  // Only a function or a subquery can follow LATERAL.
  if (s[name - 1].is("lateral")) return true;
  const LastWord last(s, query);
  if (tokens_after == 0 && last.has_open_quote()) return true;
  if (name_end != name + 1) return false;
  if (s[name].is("if")) return last.starts("if") || last.starts("not") || last.starts("exists");
  if (s[name].is("rows") && tokens_after == 1) return s.kind(name_end) == kFrom || last.starts("from");
  return tokens_after == 0 && last.starts_keyword_of_its_place() && last.hints_at_cut();
}

}  // namespace rk::sql
