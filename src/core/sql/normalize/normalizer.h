#pragma once

#include <cstddef>
#include <cstdint>
#include <string_view>

#include "core/base/buffer.h"
#include "core/base/interrupt.h"
#include "core/sql/lex/lexer.h"
#include "core/sql/normalize/known_rows.h"
#include "core/sql/normalize/lists.h"
#include "core/sql/normalize/output.h"
#include "core/sql/rules/names.h"
#include "core/sql/rules/steps.h"
#include "core/sql/rules/utility_statements.h"
#include "core/sql/scan/token_batch.h"

namespace rk::sql {

struct PlainItems;

// Applies the rules of docs/reference/shapes.md, without folds, to one text. Takes any bytes, does not
// recurse, and allocates nothing for a statement of ordinary size. Call one of the run functions, once.
class Normalizer {
 public:
  Normalizer(std::string_view text, Interrupt& interrupt)
      : interrupt_(interrupt),
        source_(text),
        lexer_(source_, interrupt),
        output_(interrupt),
        lists_(output_, interrupt),
        speller_(interrupt) {
    frames_[kRootDepth - 1] = 0;
    frame() = frame::kAlways | frame::kRoot;
  }

  // Follows the step table through batches of tokens, and calls handle() only where the table asks for it.
  void run();

  // The plain way to the same result, which the tests hold run() to.
  void run_token_by_token();

  std::string_view text() const { return output_.text(); }

  // The text as it was read, for others that must find the same strings in it.
  std::string_view source() const { return source_; }

  // Whether the rest of a statement was dropped after a password or an option that lacks its quotes.
  bool has_bare_secret() const { return utility_.has_bare_secret(); }

  Output& output() { return output_; }

 private:
  // normalizer_batches.cpp
  void run_batch(const TokenBatch& batch);
  size_t make_room_and_follow_steps(const TokenBatch& batch, size_t index, size_t count);
  template <Frame kAlso>
  size_t follow_steps(const TokenBatch& batch, size_t index, size_t count);
  size_t attend(const TokenBatch& batch, size_t index, size_t count);
  size_t handle_in_batch(const TokenBatch& batch, size_t index);

  // normalizer_shortcuts.h
  size_t take_shortcut(const TokenBatch& batch, size_t index);
  size_t take_as(Kind kind, std::string_view text, size_t index);
  size_t take_column_word(const TokenBatch& batch, size_t index);
  size_t take_long_name(const TokenBatch& batch, size_t index);
  size_t take_null(const TokenBatch& batch, size_t index);
  size_t take_ordinal(const TokenBatch& batch, size_t index);
  size_t take_command(const TokenBatch& batch, size_t index);
  size_t take_command_with_name(const TokenBatch& batch, size_t index, Command command);
  size_t take_signed_number(const TokenBatch& batch, size_t index);

  // normalizer_list_shortcuts.h
  bool is_in_plain_list() const;
  size_t write_plain_items(PlainItems items);
  size_t take_item_list(const TokenBatch& batch, size_t index);
  size_t take_rows(const TokenBatch& batch, size_t index);
  size_t take_later_rows(const TokenBatch& batch, size_t index);
  size_t take_tuples(const TokenBatch& batch, size_t index);
  size_t take_opener(const TokenBatch& batch, size_t index);
  size_t take_comma(const TokenBatch& batch, size_t index);
  size_t take_closer(const TokenBatch& batch, size_t index);

  // normalizer_tokens.cpp
  void handle(Token token);
  void handle_resolved(const Token& token);
  Token peek() const;
  Token take();
  Token resolve(Token token);
  Token resolve_quoted_name(std::string_view quoted);
  Token resolve_placeholder(Token token);
  bool follow_utility_statement(const Token& token);
  void handle_word(const Token& token);
  void handle_colon(const Token& token);
  bool number_stays(const Token& token) const;
  bool null_stays() const;
  bool is_bare_label() const;

  // normalizer.cpp
  bool choose_reading();
  Frame& frame() { return frames_[depth_]; }
  Frame frame() const { return frames_[depth_]; }
  bool in(Frame bits) const { return (frame() & bits) != 0; }
  bool is_in_row() const { return in(frame::kList) && lists_.innermost() == Lists::Type::kRow; }
  bool is_at_statement_start() const { return is_any(context_, Context::kNothing, Context::kSemicolon); }
  void note_command(Command command) {
    command_ = command;
    frame() |= frame_for(command);
  }
  void write(const Token& token);
  void apply(const Step& step);
  void write_value(Kind kind = Kind::kParameter);
  void open(const Token& token);
  void close(const Token& token);
  void close_bracket(char bracket);
  void end_row(bool has_comma);
  void end_statement();
  void finish() {
    if (!lists_.empty()) lists_.cut_off(in(frame::kList));
    if (context_ == Context::kSemicolon) output_.move_to({output_.mark().size - 1, output_.mark().values});
  }

  Interrupt& interrupt_;
  Buffer<char> settled_;
  std::string_view source_;
  Lexer lexer_;
  Context context_ = Context::kNothing;
  Command command_ = Command::kOther;
  UtilityStatement utility_;
  // Where the signs began that the output ends in. A value that follows takes their place.
  Context context_before_signs_ = Context::kNothing;
  Output::Mark before_signs_{};
  size_t depth_ = kRootDepth;
  Buffer<Frame, 1024> frames_;  // Only its capacity is used.
  Output output_;
  Lists lists_;
  NameSpeller speller_;
  KnownRows known_rows_;
};

}  // namespace rk::sql
