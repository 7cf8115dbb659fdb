// The fast way through a text. Nothing here is a rule: it must only agree with run_token_by_token.
#include <array>
#include <cstring>

#include "core/sql/normalize/normalizer.h"

namespace rk::sql {
namespace {

struct PlainItems {
  size_t count;  // 0 unless they are all values.
  size_t end;    // The index of the token after them.
};

// Reads values, signed or not, with commas between them.
PlainItems read_plain_items(const Kind* kinds, size_t index) {
  // Without a branch for each sign: the tokens are in order as long as each one may follow the one before.
  enum Class : uint8_t { kStart = 1, kSign = 2, kValue = 4 };
  struct Entry {
    uint8_t is;
    uint8_t may_follow;
  };
  static constexpr auto kEntries = [] {
    std::array<Entry, static_cast<size_t>(Kind::kCount)> entries{};
    entries[static_cast<size_t>(Kind::kComma)] = {kStart, kValue};
    entries[static_cast<size_t>(Kind::kSign)] = {kSign, kStart};
    for (const Kind kind :
         {Kind::kNumber, Kind::kString, Kind::kParameter, Kind::kQuestionMark, Kind::kBoolean, Kind::kNull}) {
      entries[static_cast<size_t>(kind)] = {kValue, kStart | kSign};
    }
    return entries;
  }();
  size_t count = 1;
  uint8_t previous = kStart;
  for (;; ++index) {
    const Entry entry = kEntries[static_cast<size_t>(kinds[index])];
    if ((entry.may_follow & previous) == 0) break;
    previous = entry.is;
    count += previous & kStart;
  }
  return {previous == kValue ? count : 0, index};
}

}  // namespace

void Normalizer::run() {
  TokenBatch batch;
  for (Lexer scanner(lexer_.rest(), interrupt_); !scanner.rest().empty();) {
    batch.fill(scanner);
    interrupt_.advance(scanner.position() - batch.source);
    run_batch(batch);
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

void Normalizer::run_batch(const TokenBatch& batch) {
  for (size_t index = 0; index < batch.count;) {
    if (!utility_.is_active()) {
      const size_t tokens = batch.count - index;
      output_.room(batch.ends[batch.count - 1] - batch.starts[index] + tokens * sizeof(" $999") +
                   TokenBatch::kLongestText);
      frames_.reserve(depth_ + tokens + 1);
      const bool has_many_values = output_.mark().values + tokens >= kListedParameters;
      index = has_many_values ? follow_steps<true>(batch, index) : follow_steps<false>(batch, index);
      if (index == batch.count) return;
      if (const size_t next = take_shortcut(batch, index); next != index) {
        index = next;
        continue;
      }
    }
    index = handle_in_batch(batch, index);
  }
}

// Returns the index of the first token that needs attention. The loop has no other branch that depends on the
// text: it stores every possibility, and moves on by the length of the ones that apply.
template <bool kHasManyValues>
[[gnu::noinline]] size_t Normalizer::follow_steps(const TokenBatch& batch, size_t index) {
  const Output::Mark start = output_.mark();
  const ParameterText* const first_parameter = kParameterTexts.data() + (kHasManyValues ? 0 : start.values);
  const ParameterText* parameter = first_parameter;
  const char* const table = reinterpret_cast<const char*>(&kStepTable);
  size_t row = static_cast<size_t>(after_) * sizeof(StepRow);
  char* const first_byte = output_.room(0);
  char* out = first_byte;
  Frame* top = &frame();
  Frame current = *top;

  for (;; ++index) {
    const char* column = table + static_cast<size_t>(batch.kinds[index]) * sizeof(Step);
    asm("" : "+r"(column));  // Keeps this sum out of the chain from one row to the next.
    const Step& step = *reinterpret_cast<const Step*>(column + row);
    if ((step.attention & (current | (kHasManyValues ? frame::kManyValues : 0))) != 0) break;
    row = *reinterpret_cast<const uint32_t*>(column + row + offsetof(Step, next_row));

    Frame outer = top[-1];
    current = (current & step.keep) | step.set;
    asm("" : "+r"(current), "+r"(outer));  // With both at hand, GCC selects instead of branching.
    const ptrdiff_t move = step.depth;
    current = move < 0 ? outer : current;
    top += move;
    *top = current;

    const char* text = batch.lowered + batch.starts[index];
    const size_t size = (batch.ends[index] - batch.starts[index]) & step.text_mask;
    const size_t parameter_size = parameter->size & step.value_mask;
    *out = ' ';
    out += step.space;
    std::memcpy(out, text, TokenBatch::kLongestText);
    std::memcpy(out + size, parameter, sizeof *parameter);
    out += size + parameter_size;
    parameter += step.is_value;
  }

  after_ = static_cast<Context>(row / sizeof(StepRow));
  depth_ = top - frames_.data();
  output_.move_to({start.size + (out - first_byte), start.values + (parameter - first_parameter)});
  return index;
}

// Takes the commonest cases that need attention in one go. Returns `index` if this is none of them.
inline size_t Normalizer::take_shortcut(const TokenBatch& batch, size_t index) {
  const Kind* kinds = batch.kinds;
  const Kind kind = kinds[index];
  if (kind == Kind::kSemicolon) {
    end_statement();
    return index + 1;
  }
  if (kind == Kind::kNumber &&
      (frame() & (frame::kOrdinals | frame::kCall | frame::kNestedOrdinals)) == frame::kOrdinals &&
      (after_ == Context::kBy || after_ == Context::kComma) && batch.ends[index] - batch.starts[index] == 1 &&
      is_any(kinds[index + 1], Kind::kComma, Kind::kClose, Kind::kDesc, Kind::kOrder, Kind::kLimit,
             Kind::kSemicolon)) {
    output_.write(' ');
    output_.write(batch.lowered[batch.starts[index]]);
    after_ = Context::kKeptNumber;
    return index + 1;
  }
  if (after_ == Context::kNothing && kind == Kind::kName && kinds[index + 1] == Kind::kName) {
    const std::string_view command(batch.lowered + batch.starts[index], batch.lowered + batch.ends[index]);
    if (command != "declare" && command != "savepoint") return index;
    std::memcpy(output_.room(TokenBatch::kLongestText), command.data(), TokenBatch::kLongestText);
    output_.move_to({command.size(), 0});
    after_ = Context::kKeyword;
    write_value();
    return index + 2;
  }
  if (kind == Kind::kSign && kinds[index + 1] == Kind::kNumber && is_operand_position(after_) &&
      !in(frame::kModifiers | frame::kModifiersInDdl)) {
    write_value();
    return index + 2;
  }

  const bool is_row = kind == Kind::kOpen && after_ == Context::kValues && !in(frame::kList);
  const bool is_in_list = kind == Kind::kOpen && after_ == Context::kIn;
  if (!is_row && !is_in_list && !(kind == Kind::kOpenBracket && after_ == Context::kArray)) return index;
  const Kind closer = kind == Kind::kOpen ? Kind::kClose : Kind::kCloseBracket;
  auto [count, end] = read_plain_items(kinds, index + 1);
  if (count == 0 || kinds[end] != closer) return index;
  if (is_row) {
    while (kinds[end + 1] == Kind::kComma && kinds[end + 2] == Kind::kOpen) {
      const PlainItems next_row = read_plain_items(kinds, end + 3);
      if (next_row.count != count || kinds[next_row.end] != closer) return index;
      end = next_row.end;
    }
    const bool text_ends = end + 1 == batch.count && batch.ends_text;
    if (!text_ends && is_any(kinds[end + 1], Kind::kComma, Kind::kAsc, Kind::kUnsure)) return index;
  }
  output_.write_space_if(kind == Kind::kOpen);
  output_.write(kind == Kind::kOpen ? '(' : '[');
  output_.write_values(is_row ? count : 1);
  output_.write(kind == Kind::kOpen ? ')' : ']');
  after_ = Context::kClose;
  return end + 1;
}

// Returns the index of the first token that handle() left unread.
inline size_t Normalizer::handle_in_batch(const TokenBatch& batch, size_t index) {
  const char* begin = batch.source + batch.starts[index];
  const char* end = batch.source + batch.ends[index];
  if (const bool is_unquoted = batch.is_unquoted(index); is_unquoted || batch.kinds[index] == Kind::kUnsure) {
    lexer_.seek(begin - is_unquoted);
  } else {
    lexer_.seek(end);
    handle({batch.kinds[index], {begin, end}});
  }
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
