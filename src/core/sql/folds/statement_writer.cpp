// Where the step table asks for attention, the normalizer may do anything. The commonest such places are
// known to stay, and any other makes the folds normalize the text again:
//
//   select a::varchar(20) from t where b in ($1) and c in ($2, f($3))
//                     ^ a modifier          ^ one value   ^ perhaps a repeat
//
// broken_normalizer_invariant in test/support/sql_invariants.h compares that with always normalizing again.
#include "core/sql/folds/statement_writer.h"

#include <cstring>

#include "core/sql/normalize/step_walk.h"

namespace rk::sql {
namespace {

using enum Kind;

// follow_steps checks its bounds once for this many tokens.
constexpr size_t kStretch = 96;

}  // namespace

// Returns the index of the first token that needs attention, or that lies after a stretch.
Index StatementWriter::follow_steps(Index index) {
  const Output::Mark start = output_.mark();
  if (start.values + kStretch >= kListedParameters) return index;
  frames_.reserve(depth_ + kStretch + 1);
  const ParameterText* const first_parameter = &kParameterTexts[start.values];
  const ParameterText* parameter = first_parameter;
  char* const first_byte = output_.room(kStretch * (1 + kTextPadding) + sizeof *parameter);
  char* out = first_byte;
  StepWalk walk(context_, &frame());
  const Node* const nodes = &s_[0];
  const TokenChain::Links links(chain_);
  const Index end = s_.end();
  unsigned oddities = 0;

  for (size_t left = kStretch; left > 0 && index != end; --left) {
    const Node& node = nodes[index];
    const Step& step = walk.step_for(node.kind);
    if (walk.needs_attention(step, frame::kRewritten) || node.text.size() > kTextPadding) break;
    walk.take(step);
    // An alias follows an operand, as no other name does.
    static_assert(Node::kIsAlias == true);
    oddities |= (node.flags | step.looks_malformed) ^ (node.flags & Node::kIsAlias);
    write_step<kTextPadding>(step, node.text.data(), node.text.size(), parameter, out);
    index = links.next(index);
  }

  looks_malformed_ |= (oddities & Node::kIsAlias) != 0;
  is_surely_normal_ &= (oddities & Node::kIsReservedLabel) == 0;
  context_ = walk.context();
  depth_ = walk.top() - frames_.data();
  output_.move_to({start.size + (out - first_byte), start.values + (parameter - first_parameter)});
  return index;
}

bool StatementWriter::starts_plainly(const Node& first) {
  command_ = command_named_padded(first.text);
  frame() |= frame_for(command_);
  return command_ < Command::kTakesName && is_any(first.kind, kName, kReserved, kOpen, kValues, kTable);
}

bool StatementWriter::number_stays(Index index) const {
  if (holds_modifiers(frames_[depth_], frames_[depth_ - 1], command_)) return is_item_start(context_);
  return holds_ordinals(frames_[depth_]) && can_precede_ordinal(context_) &&
         ends_ordinal(s_.kind(chain_.next(index)));
}

// `in ($1)`, `array[$1]`, or `values ($1, $2)` with no second row.
bool StatementWriter::holds_only_values(Index opener) const {
  const bool is_row = context_ == Context::kValues;
  Index index = opener;
  do {
    index = chain_.next(index);
    if (s_.kind(index) != kParameter) return false;
    index = chain_.next(index);
    s_.interrupt().advance();
  } while (is_row && s_.kind(index) == kComma);
  return is_closer(s_.kind(index)) && !(is_row && s_.kind(chain_.next(index)) == kComma);
}

// For a token that needs attention.
bool StatementWriter::stays_as_it_is(Index index, const Step& step) {
  if (is_any(context_, Context::kNothing, Context::kSemicolon)) return starts_plainly(s_[index]);
  switch (const Kind kind = s_.kind(index)) {
    case kOpen:
    case kOpenBracket:
      if (context_ == Context::kIn && kind == kOpen && s_.kind(chain_.next(index)) == kSelect) return true;
      return (opens_item_list(context_, kind) || opens_first_row(context_, kind)) && holds_only_values(index);
    case kNumber:
      return number_stays(index);
    case kAs:
    case kSign:
      return step.text_mask != 0;
    default:
      return false;
  }
}

void StatementWriter::write_token(Index index) {
  const Node& node = s_[index];
  const Step& step = step_for(context_, node.kind);
  if (in(step.attention) || (step.attention & frame::kRewritten) != 0)
    is_surely_normal_ = is_surely_normal_ && stays_as_it_is(index, step);
  is_surely_normal_ &= (node.flags & Node::kIsReservedLabel) == 0;
  looks_malformed_ |= step.looks_malformed && (node.flags & Node::kIsAlias) == 0;

  const bool is_dropped = (step.text_mask | step.value_mask) == 0;
  output_.write_space_if(step.space || is_dropped);
  if (node.kind == kParameter) {
    output_.write_value();
  } else if (node.text.size() <= kTextPadding) {
    output_.write_padded<kTextPadding>(node.text);
  } else {
    output_.write(node.text);
  }

  context_ = node.kind == kNumber ? Context::kKeptNumber : step.next;
  if (node.kind == kAs && in(frame::kCast)) context_ = Context::kCastAs;
  if (step.depth < 0) {
    depth_ -= depth_ > kRootDepth;
    return;
  }
  const Frame next = (frame() & step.keep) | step.set;
  depth_ += step.depth;
  frames_.reserve(depth_ + 1);
  frame() = next;
}

// To the normalizer one name with digits is as good as another, except in a list, where two items may now be
// alike.
bool StatementWriter::write_respelled(std::span<const Respelling> names) {
  if (names.empty() || context_ != Context::kNothing) return false;
  for (const Index opener : s_.of_kinds<kOpen, kOpenBracket>()) {
    // By its text, since a label has lost its kind.
    if (opener < names.back().token && s_[opener - 1].is("in", "array", "values")) return false;
  }
  output_.write(s_.source());
  char* const text = output_.room(0) - s_.source().size();
  for (const auto [token, old_text] : names) {
    std::memcpy(text + (old_text - s_.source().data()), s_[token].text.data(), s_[token].text.size());
    s_.interrupt().advance();
  }
  return true;
}

void StatementWriter::write_statement() {
  if (context_ != Context::kNothing) {
    output_.write(';');
    context_ = Context::kSemicolon;
  }
  // `paging` leaves nothing of `offset $1`.
  is_surely_normal_ &= s_.end() > Statement::kFirst;
  command_ = Command::kOther;
  depth_ = kRootDepth;
  frames_[kRootDepth - 1] = 0;
  frame() = frame::kAlways | frame::kRoot;
  for (Index index = chain_.next(Statement::kFirst - 1); (index = follow_steps(index)) != s_.end();) {
    write_token(index);
    index = chain_.next(index);
    s_.interrupt().advance(kStretch);
  }
  looks_malformed_ |= !has_operand_ended(context_);
}

}  // namespace rk::sql
