// The fast way through a text. Nothing here is a rule: it must only agree with run_token_by_token, which
// test/unit/sql/fast_paths_test.cpp checks. Three functions share the tokens of a batch:
//
//   SELECT a FROM t WHERE b IN  (1, 2)         AND c           !=                3
//   follow_steps                take_shortcut  follow_steps    handle_in_batch   follow_steps
#include <algorithm>
#include <cassert>

#include "core/sql/normalize/normalizer.h"
#include "core/sql/normalize/normalizer_shortcuts.h"
#include "core/sql/normalize/step_walk.h"

namespace rk::sql {

void Normalizer::run() {
  TokenBatch batch;
  Lexer scanner = lexer_;
  batch.fill(scanner);
  // Most texts fit one batch, which spares them a search for backslashes.
  if ((batch.may_have_backslash || !batch.ends_text) && choose_reading()) batch.fill(scanner = lexer_);
  for (;; batch.fill(scanner)) {
    interrupt_.advance(scanner.position() - batch.source);
    run_batch(batch);
    if (batch.ends_text) break;
    if (lexer_.position() < scanner.position()) lexer_.seek(scanner.position());
    if (batch.count == 0) {
      // The next token is too long for a batch. All of a run of operators goes now, to be measured only once.
      const char* run_end = lexer_.operator_run_end(lexer_.position());
      do {
        if (const Token token = lexer_.next(); token.kind != Kind::kEnd) handle(token);
      } while (lexer_.position() < run_end);
    }
    scanner.seek(lexer_.position());
  }
  finish();
}

inline void Normalizer::run_batch(const TokenBatch& batch) {
  if (batch.count == 0) return;
  // finish() does all that a semicolon at the very end would.
  const size_t count = batch.count - (batch.ends_text & (batch.kinds[batch.count - 1] == Kind::kSemicolon));
  size_t index = is_at_statement_start() ? take_command(batch, 0) : 0;
  while (index < count) {
    if (!utility_.is_active()) index = make_room_and_follow_steps(batch, index, count);
    if (index < count) index = attend(batch, index, count);
  }
}

// Takes tokens for as long as they need attention.
[[gnu::noinline]] size_t Normalizer::attend(const TokenBatch& batch, size_t index, size_t count) {
  do {
    const size_t next = utility_.is_active() ? index : take_shortcut(batch, index);
    index = next != index ? next : handle_in_batch(batch, index);
  } while (index < count && (utility_.is_active() || in(step_for(context_, batch.kinds[index]).attention)));
  return index;
}

// follow_steps checks no bounds: each token may grow to a parameter, open a bracket, and be copied with the
// bytes after it.
inline size_t Normalizer::make_room_and_follow_steps(const TokenBatch& batch, size_t index, size_t count) {
  const size_t tokens = batch.count - index;
  output_.room(batch.ends[batch.count - 1] - batch.starts[index] + tokens * sizeof(" $999") +
               TokenBatch::kLongestText);
  frames_.reserve(depth_ + tokens + 1);
  if (output_.mark().values + tokens >= kListedParameters)
    return follow_steps<frame::kManyValues>(batch, index, count);
  return follow_steps<0>(batch, index, count);
}

// Returns the index of the first token that needs attention. The loop has no other branch that depends on the
// text.
template <Frame kAlso>
[[gnu::noinline]] size_t Normalizer::follow_steps(const TokenBatch& batch, size_t index, size_t count) {
  const Output::Mark start = output_.mark();
  const ParameterText* const first_parameter =
      kParameterTexts.data() + (kAlso == frame::kManyValues ? 0 : start.values);
  const ParameterText* parameter = first_parameter;
  char* const first_byte = output_.room(0);
  char* out = first_byte;
  StepWalk walk(context_, &frame());

  // Attention would end the loop too, but the count is known long before the last step is.
  for (; index < count; ++index) {
    const Step& step = walk.step_for(batch.kinds[index]);
    if (walk.needs_attention(step, kAlso)) break;
    walk.take(step);
    assert(walk.top() >= &frames_[kRootDepth] && walk.top() < frames_.data() + frames_.capacity());
    const size_t size = batch.ends[index] - batch.starts[index];
    assert(output_.has_room(out - first_byte + 1 +
                            std::max(TokenBatch::kLongestText, (size & step.text_mask) + sizeof *parameter)));
    write_step<TokenBatch::kLongestText>(step, batch.lowered + batch.starts[index], size, parameter, out);
  }

  context_ = walk.context();
  depth_ = walk.top() - frames_.data();
  output_.move_to({start.size + (out - first_byte), start.values + (parameter - first_parameter)});
  return index;
}

// Returns the index of the first token that handle() left unread.
inline size_t Normalizer::handle_in_batch(const TokenBatch& batch, size_t index) {
  const char* begin = batch.source + batch.starts[index];
  const char* end = batch.source + batch.ends[index];
  const bool is_unquoted = batch.is_unquoted(index);
  const Kind kind = batch.kinds[index] == Kind::kUnsure ? batch.kind_if_long_name(index) : batch.kinds[index];
  if (is_any(kind, Kind::kUnsure, Kind::kQuotedColumnWord)) {
    lexer_.seek(begin - is_unquoted);
  } else if (can_be_name(kind)) {
    lexer_.seek(end + is_unquoted);
    handle_resolved({kind, batch.token(index).text});
  } else {
    lexer_.seek(end);
    handle({kind, {begin, end}});
  }
  // handle() may have read ahead. Goes on token by token until the lexer is at a border of the batch again.
  for (; index < batch.count; ++index) {
    if (batch.source + batch.starts[index] - batch.is_unquoted(index) >= lexer_.position() &&
        batch.source + batch.starts[index] > begin)
      break;
    while (lexer_.position() < batch.source + batch.ends[index]) {
      if (const Token token = lexer_.next(); token.kind != Kind::kEnd) handle(token);
    }
  }
  return index;
}

}  // namespace rk::sql
