// The fold `aliases`. New names hold no digits, and depend on no order that another fold could change.
//
//   select s.n, s.n + $1 as next, $2 as unused from (select k.heat n from kiln k) s order by next
//   select t_a.c_a, t_a.c_a + $1 o_a, $2 from (select t_b.heat c_a from kiln t_b) t_a order by o_a
//
// The cases are in test/data/grouping.cases.
#include <algorithm>

#include "core/sql/folds/engine/pass.h"
#include "core/sql/syntax/bindings.h"
#include "core/sql/syntax/expressions.h"
#include "core/sql/syntax/whole_rows.h"

namespace rk::sql {
namespace {

using enum Kind;

constexpr std::string_view kTablePrefix = "t_";
constexpr std::string_view kSortedColumnPrefix = "o_";
constexpr size_t kLongestNewName = 10;

// A column without a qualifier is looked for in this many subqueries of its FROM, to keep the time linear.
constexpr Index kMaxSubqueriesSearched = 4;

class AliasFolder {
 public:
  explicit AliasFolder(Workspace& work)
      : work_(work),
        s_(work.statement),
        outline_(work.outline()),
        tables_(s_.interrupt()),
        columns_(s_.interrupt()) {}

  bool run() {
    for (Index scope = 0; scope < outline_.scopes.size(); ++scope) {
      const Index begin = outline_.scopes[scope].begin;
      if (s_.kind(begin) == kSelect) add_column_aliases(begin, scope);
    }
    add_returned_aliases();
    for (const Source& source : outline_.sources) {
      s_.interrupt().advance();
      if (source.alias == kNoIndex) continue;
      s_.set_flag(source.alias, Node::kIsAlias);
      ++table_aliases_;
    }
    if (aliases_.empty() && table_aliases_ == 0) return false;

    if (table_aliases_ > 0) mark_whole_rows(s_, outline_);
    next_name_ = work_.room_for_text((aliases_.size() + outline_.sources.size()) * kLongestNewName);
    new_table_names_.assign(outline_.sources.size(), {}, s_.interrupt());
    resolve_references();
    rewrite();
    return changed_;
  }

 private:
  struct ColumnAlias {
    SelectItem item;
    Index place;
    Index sort_number = kNoIndex;  // In the order of first use by ORDER BY or GROUP BY.
    bool is_used_outside = false;
    std::string_view new_name = {};
  };

  struct Reference {
    Index token;
    Index target;
  };

  struct OpenScope {
    Index scope;
    Index table_height;
    Index table_aliases;  // Here and in the scopes around.
    Index outermost;      // Its next token that is in none of its groups.
    bool in_by_clause = false;
    Index sorted_columns = 0;
    Index subqueries[kMaxSubqueriesSearched] = {};
    Index subquery_count = 0;
  };

  // The first aliases have the lowest numbers: a, b, ..., z, aa, ab, ...
  std::string_view new_name(std::string_view prefix, Index number) {
    char* const start = next_name_;
    next_name_ = std::ranges::copy(prefix, start).out;
    for (size_t rest = size_t{number} + 1; rest > 0; rest = (rest - 1) / 26)
      *next_name_++ = static_cast<char>('a' + (rest - 1) % 26);
    std::reverse(start + prefix.size(), next_name_);
    return {start, next_name_};
  }

  void add_column_aliases(Index keyword, Index scope) {
    Index index = first_select_item(s_, keyword);
    for (Index place = 0;; ++place) {
      const SelectItem item =
          select_item_at(s_, index, [&](Index begin) { return reach_of_expression(s_, begin); });
      if (!item.is_complete) return;
      if (item.end > item.expression_end) {
        columns_.push(s_[item.end - 1].text, aliases_.size(), scope);
        aliases_.push_back({item, place});
        s_.set_flag(item.end - 1, Node::kIsAlias);
      }
      if (s_.kind(item.end) != kComma) return;
      index = item.end + 1;
    }
  }

  void add_returned_aliases() {
    for (const Index index : s_.of_kinds<kClause>()) {
      if (s_[index].is("returning")) add_column_aliases(index, kNoIndex);
    }
  }

  void enter(Index scope) {
    OpenScope opened{scope, tables_.height(), open_.empty() ? 0 : open_.back().table_aliases,
                     outline_.scopes[scope].begin};
    for (Index index = outline_.scopes[scope].first_source; index != kNoIndex;
         index = outline_.sources[index].next_in_scope) {
      const Source& source = outline_.sources[index];
      if (source.alias != kNoIndex) new_table_names_[index] = new_name(kTablePrefix, opened.table_aliases++);
      if (source.alias != kNoIndex || source.type != Source::Type::kGroup) {
        tables_.push(s_[source.alias != kNoIndex ? source.alias : source.name_end - 1].text, index);
      }
      if (const Index inner = outline_.scope_in(s_, source.body);
          inner != kNoIndex && opened.subquery_count < kMaxSubqueriesSearched) {
        opened.subqueries[opened.subquery_count++] = inner;
      }
      s_.interrupt().advance();
    }
    open_.push_back(opened);
  }

  bool refer_to_subquery(Index token, Index scope) {
    const Index alias =
        scope == kNoIndex || !can_be_name(s_.kind(token)) ? kNoIndex : columns_.find(s_[token].text, scope);
    if (alias == kNoIndex) return false;
    aliases_[alias].is_used_outside = true;
    references_.push_back({token, alias});
    return true;
  }

  bool refer_to_own_column(Index token) {
    OpenScope& scope = open_.back();
    const Index alias = columns_.find(s_[token].text, scope.scope);
    if (alias == kNoIndex) return false;
    ColumnAlias& column = aliases_[alias];
    if (column.sort_number == kNoIndex && !is_bare_column(column.item))
      column.sort_number = scope.sorted_columns++;
    references_.push_back({token, alias});
    return true;
  }

  bool is_bare_column(const SelectItem& item) const {
    return item.expression_end == item.begin + 1 && can_be_name(s_.kind(item.begin));
  }

  // Elsewhere a bare name is more likely a column than the whole row.
  bool names_table(Index index) const {
    if (s_.kind(index - 1) == kOpen && s_.kind(index + 1) == kClose) {
      const Node& function = s_[index - 2];
      return function.is_spelled("row_to_json", "to_json", "to_jsonb", "json_agg", "jsonb_agg", "array_agg",
                                 "hstore");
    }
    return index == next_locked_table_ || s_.kind(index - 1) == kOf;
  }

  // Gives the source, or kNoIndex.
  Index refer_to_table(Index token) {
    const Index source = tables_.find(s_[token].text);
    if (source != kNoIndex && !new_table_names_[source].empty()) table_references_.push_back({token, source});
    return source;
  }

  bool refer_to_column(Index token) {
    if (is_by_item(token) && refer_to_own_column(token)) return true;
    const OpenScope& scope = open_.back();
    return std::any_of(scope.subqueries, scope.subqueries + scope.subquery_count,
                       [&](Index subquery) { return refer_to_subquery(token, subquery); });
  }

  void resolve_name(Index index) {
    const bool is_qualifier = s_.kind(index + 1) == kDot;
    if (is_qualifier || names_table(index)) {
      if (!is_qualifier && s_.kind(index + 1) == kComma) next_locked_table_ = index + 2;
      const Index source = refer_to_table(index);
      if (source != kNoIndex && is_qualifier)
        refer_to_subquery(index + 2, outline_.scope_in(s_, outline_.sources[source].body));
      if (source != kNoIndex || is_qualifier) return;
    }
    if ((s_[index].flags & Node::kIsName) == 0) return;
    if (!aliases_.empty() && refer_to_column(index)) return;
    if ((s_[index].flags & Node::kIsWholeRow) != 0) refer_to_table(index);
    if ((s_[index].flags & Node::kMayBeWholeRow) != 0 && table_aliases_ > 1) keep_alias(index);
  }

  // The `a` of `select a from pot a, lid b` may be a column, so it stays. It may also be the whole row, so
  // with several aliases to choose from, its alias stays too.
  void keep_alias(Index use) {
    const Index source = tables_.find(s_[use].text);
    if (source != kNoIndex && !new_table_names_[source].empty()) new_table_names_[source] = s_[use].text;
  }

  void move_to(Index index) {
    for (;; enter(next_scope_++)) {
      const bool enters = next_scope_ < outline_.scopes.size() && outline_.scopes[next_scope_].begin <= index;
      const Index reached = enters ? outline_.scopes[next_scope_].begin : index;
      for (; !open_.empty() && outline_.scopes[open_.back().scope].end <= reached; open_.pop_back()) {
        tables_.pop_to(open_.back().table_height);
      }
      if (!enters) break;
    }
    next_scope_border_ =
        std::min(next_scope_ < outline_.scopes.size() ? outline_.scopes[next_scope_].begin : kNoIndex,
                 open_.empty() ? kNoIndex : outline_.scopes[open_.back().scope].end);
  }

  // Whether the token is a whole item of its own scope's ORDER BY or GROUP BY.
  bool is_by_item(Index index) {
    if (!is_any(s_.kind(index - 1), kBy, kComma) || is_operator(s_.kind(index + 1))) return false;
    OpenScope& scope = open_.back();
    for (Index& at = scope.outermost; at < index; at = s_.after(at), s_.interrupt().advance()) {
      if (is_among<kBy, kClause>(s_.kind(at))) scope.in_by_clause = is_any(s_.kind(at - 1), kOrder, kGroup);
    }
    return scope.outermost == index && scope.in_by_clause;
  }

  void resolve_references() {
    const auto names = s_.marked([this](Index from) {
      return s_.marks(from, kNameKinds) & ~s_.marks<kDot, kAs, kDoubleColon>(from - 1) &
             ~s_.marks<kOpen>(from + 1);
    });
    const Source* source = outline_.sources.begin();
    for (const Index index : names) {
      if ((s_[index].flags & Node::kIsAlias) != 0) continue;
      if (index >= next_scope_border_) move_to(index);
      for (; source != outline_.sources.end() && source->name < index; ++source) s_.interrupt().advance();
      if (!open_.empty() && (source == outline_.sources.end() || source->name != index)) resolve_name(index);
    }
    move_to(s_.end());
  }

  void rename(Index token, std::string_view name) {
    changed_ = changed_ || s_[token].text != name;
    s_.set_text(token, name);
    s_.set_kind(token, name[0] == '"' ? kQuotedName : kName);
  }

  void remove(Index from, Index to) {
    changed_ |= from < to;
    s_.remove(from, to);
  }

  void rewrite() {
    for (ColumnAlias& alias : aliases_) {
      if (alias.is_used_outside) {
        alias.new_name = new_name(kPlacedColumnPrefix, alias.place);
      } else if (alias.sort_number != kNoIndex) {
        alias.new_name = new_name(kSortedColumnPrefix, alias.sort_number);
      }
      s_.interrupt().advance();
    }
    for (const auto [token, index] : references_) {
      const ColumnAlias& alias = aliases_[index];
      rename(token, alias.new_name.empty() ? s_[alias.item.begin].text : alias.new_name);
      s_.interrupt().advance();
    }
    for (const auto [token, source] : table_references_) {
      rename(token, new_table_names_[source]);
      s_.interrupt().advance();
    }
    for (const ColumnAlias& alias : aliases_) {
      remove(alias.item.expression_end, alias.item.end - !alias.new_name.empty());
      if (!alias.new_name.empty()) rename(alias.item.end - 1, alias.new_name);
    }
    for (Index index = 0; index < outline_.sources.size(); ++index, s_.interrupt().advance()) {
      const Source& source = outline_.sources[index];
      if (new_table_names_[index].empty()) continue;
      rename(source.alias, new_table_names_[index]);
      // The target of INSERT cannot do without AS.
      if (s_.kind(source.alias - 1) == kAs && !s_[source.name - 2].is("insert"))
        remove(source.alias - 1, source.alias);
    }
  }

  Workspace& work_;
  Statement& s_;
  const Outline& outline_;
  char* next_name_ = nullptr;
  Bindings tables_;   // To sources.
  Bindings columns_;  // To aliases_, in the space of their scope.
  Buffer<ColumnAlias, 16> aliases_;
  Buffer<std::string_view, 16> new_table_names_;
  Buffer<Reference, 16> references_;
  Buffer<Reference, 64> table_references_;
  Buffer<OpenScope, 8> open_;
  Index table_aliases_ = 0;
  Index next_scope_ = 0;
  Index next_scope_border_ = 0;
  Index next_locked_table_ = kNoIndex;  // In FOR UPDATE OF a, b.
  bool changed_ = false;
};

}  // namespace

bool fold_aliases(Workspace& work) { return AliasFolder(work).run(); }

}  // namespace rk::sql
