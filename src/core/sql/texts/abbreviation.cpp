// Each step is taken only while the label is too long:
//
//   select pot.id, pot.heat, pot.glaze from pot where pot.heat > $1 order by pot.id limit $2
//   select pot.id, ...2 from pot where pot.heat > $1 order by pot.id limit $2     lists, the longest first
//   select id, ...2 from pot where heat > $1 order by id limit $2                 tables before columns
//   select ...3 from pot where heat > $1 order by id limit $2                     first items of lists
//   select ...3 from pot where he...id limit $2                                   the middle
#include "core/sql/texts/abbreviation.h"

#include <algorithm>
#include <utility>

#include "core/base/buffer.h"
#include "core/sql/lex/lexer.h"

namespace rk::sql {
namespace {

using enum Kind;

constexpr std::string_view kGap = "...";

// Of a longer query only the start is read. That bounds the time and the memory.
constexpr size_t kMaxTokens = 200'000;

struct Piece {
  std::string_view text;
  size_t characters;  // With the space before it.
  Kind kind;
  bool follows_space;
  bool is_hidden = false;
  uint32_t hidden_items = 0;  // It stands for this many items of a list.
};

// The items of a select list, a column list, a row or SET, as places among the pieces.
struct List {
  size_t begin;
  size_t first_comma;
  size_t end;
  uint32_t items;
};

class Abbreviator {
 public:
  Abbreviator(size_t width, Encoding encoding, Interrupt& interrupt)
      : width_(width), encoding_(encoding), interrupt_(interrupt) {}

  std::string run(std::string_view query) {
    read(query);
    if (!fits()) find_lists();
    for (const List& list : lists_) {
      if (!fits()) hide_items(list.first_comma + 1, list.end, list.items - 1);
    }
    if (!fits()) hide_qualifiers();
    for (const List& list : lists_) {
      if (!fits()) hide_items(list.begin, list.end, list.items);
    }
    return fits() ? label() : without_middle(label());
  }

 private:
  bool fits() const { return characters_ <= width_; }

  // The size of the first `count` characters, and how many there were.
  std::pair<size_t, size_t> measure(std::string_view text, size_t count = SIZE_MAX) const {
    size_t size = 0;
    size_t characters = 0;
    for (; size < text.size() && characters < count; ++characters, interrupt_.advance())
      size += encoding_.char_length(text[size]);
    return {std::min(size, text.size()), characters};
  }

  void read(std::string_view query) {
    Lexer lexer(query, interrupt_);
    const char* previous_end = nullptr;
    for (Token token = lexer.next(); token.kind != kEnd; token = lexer.next()) {
      const bool is_last = pieces_.size() == kMaxTokens;
      const std::string_view text = is_last ? kGap : token.text;
      const bool follows_space = previous_end != nullptr && previous_end != token.begin();
      const bool follows_dot = !pieces_.empty() && pieces_.back().kind == kDot;
      pieces_.push_back({text, measure(text).second + follows_space,
                         follows_dot && is_word(token.kind) ? kName : token.kind, follows_space});
      characters_ += pieces_.back().characters;
      previous_end = token.end();
      if (is_last) break;
    }
  }

  Kind kind_at(size_t place) const { return place < pieces_.size() ? pieces_[place].kind : kEnd; }

  bool spells(size_t place, std::string_view word) const {
    return place < pieces_.size() && Token{kName, pieces_[place].text}.spells(word);
  }

  bool starts_list(size_t place) const {
    const Kind kind = kind_at(place);
    return kind == kSelect || (kind == kSet && place > 0) || spells(place, "returning") ||
           (kind == kBy && kind_at(place - 1) == kGroup);
  }

  bool ends_list(size_t place) const {
    const Kind kind = kind_at(place);
    return (kind == kFrom && kind_at(place - 1) != kDistinct) ||
           (is_any(kind, kGroup, kOrder) && kind_at(place + 1) == kBy) ||
           is_any(kind, kSemicolon, kInto, kWhere, kClause, kLimit, kFetch, kSetOperation);
  }

  // That of `insert into s.t (` or `values (`.
  bool opens_list(size_t opener) const {
    size_t name = opener - 1;
    if (kind_at(name - 1) == kDot) name -= 2;
    return kind_at(opener - 1) == kValues || (kind_at(name - 1) == kInto && can_be_name(kind_at(name)));
  }

  // No two lists overlap.
  void find_lists() {
    size_t depth = 0;
    List open{};
    const auto close = [&](size_t end) {
      open.end = end;
      if (open.items > 1) lists_.push_back(open);
      open.items = 0;
    };
    for (size_t place = 0; place < pieces_.size(); ++place, interrupt_.advance()) {
      const Kind kind = kind_at(place);
      if (open.items > 0 && depth == 0 && (is_closer(kind) || ends_list(place))) close(place);
      // A subquery in a list is what the query is about, so its own list is shortened instead.
      if (kind == kSelect ||
          (open.items == 0 && (starts_list(place) || (kind == kOpen && opens_list(place))))) {
        if (open.items > 1) {
          --open.items;
          close(last_comma_);
        }
        open = {place + 1 + (kind_at(place + 1) == kDistinct), 0, 0, 1};
        depth = 0;
      } else if (open.items > 0) {
        depth += is_opener(kind);
        depth -= is_closer(kind);
        if (kind != kComma || depth > 0) continue;
        last_comma_ = place;
        if (++open.items == 2) open.first_comma = place;
      }
    }
    close(pieces_.size());
    // The longest first, then the earliest. Clang 19 warns inside the stable_sort of libstdc++ 12.
    std::ranges::sort(lists_, [](const List& a, const List& b) {
      return std::pair(b.end - b.begin, a.begin) < std::pair(a.end - a.begin, b.begin);
    });
  }

  static std::string mark_for(uint32_t items) { return std::string(kGap) + std::to_string(items); }

  void hide(Piece& piece) {
    if (!std::exchange(piece.is_hidden, true)) characters_ -= piece.characters;
  }

  void hide_items(size_t begin, size_t end, uint32_t items) {
    while (begin < end && pieces_[begin].is_hidden) ++begin;
    size_t shown = 0;
    for (size_t place = begin; place < end; ++place, interrupt_.advance())
      shown += pieces_[place].is_hidden ? 0 : pieces_[place].characters;
    if (begin == end || shown <= mark_for(items).size() + pieces_[begin].follows_space) return;
    for (size_t place = begin; place < end; ++place) hide(pieces_[place]);
    Piece& mark = pieces_[begin];
    mark = {{}, mark_for(items).size() + mark.follows_space, kOther, mark.follows_space, false, items};
    characters_ += mark.characters;
  }

  void hide_qualifiers() {
    for (size_t place = 0; place + 2 < pieces_.size(); ++place, interrupt_.advance()) {
      Piece& qualifier = pieces_[place];
      Piece& name = pieces_[place + 2];
      if (qualifier.is_hidden || !can_be_name(qualifier.kind) || kind_at(place + 1) != kDot ||
          !can_be_name(name.kind) || is_any(kind_at(place - 1), kFrom, kJoin, kInto, kUpdate, kTable))
        continue;
      hide(qualifier);
      hide(pieces_[place + 1]);
      const bool gains_space = qualifier.follows_space && !std::exchange(name.follows_space, true);
      name.characters += gains_space;
      characters_ += gains_space;
    }
  }

  std::string label() const {
    std::string text;
    for (const Piece& piece : pieces_) {
      interrupt_.advance(1 + piece.text.size());
      if (piece.is_hidden) continue;
      if (piece.follows_space) text += ' ';
      piece.hidden_items > 0 ? text += mark_for(piece.hidden_items) : text += piece.text;
    }
    interrupt_.in_slices(
        text.size(), [&](size_t from, size_t to) { std::replace_if(&text[from], &text[to], is_space, ' '); });
    return text;
  }

  // The start names the tables, and the end holds the last conditions.
  std::string without_middle(std::string_view text) const {
    if (width_ <= kGap.size()) return std::string(text.substr(0, measure(text, width_).first));
    const size_t tail = (width_ - kGap.size()) / 2;
    const size_t head = width_ - kGap.size() - tail;
    const size_t all = measure(text).second;
    return std::string(text.substr(0, measure(text, head).first))
        .append(kGap)
        .append(text.substr(measure(text, all - std::min(all, tail)).first));
  }

  const size_t width_;
  const Encoding encoding_;
  Interrupt& interrupt_;
  Buffer<Piece> pieces_;
  Buffer<List> lists_;
  size_t characters_ = 0;
  size_t last_comma_ = 0;
};

}  // namespace

std::string abbreviate(std::string_view query, size_t width, Encoding encoding, Interrupt& interrupt) {
  return Abbreviator(width, encoding, interrupt).run(query);
}

}  // namespace rk::sql
