// The two halves of a loop that follows the step table. Neither has a branch that depends on the text.
#pragma once

#include <cassert>
#include <cstddef>
#include <cstring>

#include "core/sql/normalize/output.h"
#include "core/sql/rules/steps.h"

namespace rk::sql {

// The context and the stack of frames, in a form that the compiler can keep in registers. The stack must have
// room for a frame for each step.
class StepWalk {
 public:
  StepWalk(Context context, Frame* top)
      : row_(static_cast<size_t>(context) * sizeof(StepRow)), top_(top), frame_(*top) {}

  [[gnu::always_inline]] const Step& step_for(Kind kind) {
    column_ = reinterpret_cast<const char*>(&kStepTable) + static_cast<size_t>(kind) * sizeof(Step);
    // Each step waits for the row that the last one chose. This keeps the compiler from adding the row first,
    // which would make that wait longer.
    asm("" : "+r"(column_));
    return *reinterpret_cast<const Step*>(column_ + row_);
  }

  // `also` holds bits that no frame has.
  bool needs_attention(const Step& step, Frame also) const { return (step.attention & (frame_ | also)) != 0; }

  // `step` is the one that step_for gave last.
  [[gnu::always_inline]] void take(const Step& step) {
    row_ = *reinterpret_cast<const uint32_t*>(column_ + row_ + offsetof(Step, next_row));
    Frame outer = top_[-1];
    frame_ = (frame_ & step.keep) | step.set;
    asm("" : "+r"(frame_), "+r"(outer));  // With both at hand, GCC selects instead of branching.
    const ptrdiff_t move = step.depth;
    frame_ = move < 0 ? outer : frame_;
    top_ += move;
    *top_ = frame_;
  }

  Context context() const { return static_cast<Context>(row_ / sizeof(StepRow)); }
  Frame* top() const { return top_; }

 private:
  const char* column_ = nullptr;
  size_t row_;
  Frame* top_;
  Frame frame_;
};

// Stores a space, kBytes of the text and the next parameter, and keeps those that the step wants. Moves `out`
// and `parameter` on.
template <size_t kBytes>
[[gnu::always_inline]] inline void write_step(const Step& step, const char* text, size_t size,
                                              const ParameterText*& parameter, char*& out) {
  size &= step.text_mask;
  const size_t parameter_size = parameter->size & step.value_mask;
  assert(size <= kBytes && parameter < kParameterTexts.data() + kParameterTexts.size());
  const size_t is_value = step.is_value;
  char* const start = out + step.space;
  *out = ' ';
  std::memcpy(start, text, kBytes);
  std::memcpy(start + size, parameter, sizeof *parameter);
  out = start + size + parameter_size;
  parameter += is_value;
}

}  // namespace rk::sql
