#include "core/sql/folds/engine/statement_writer.h"

#include "core/sql/rules/steps.h"

namespace rk::sql {

void write_statement(const TokenChain& chain, Output& output) {
  Context context = output.text().empty() ? Context::kNothing : Context::kSemicolon;
  if (context == Context::kSemicolon) output.write(';');
  chain.for_each([&](const Node& node) {
    const Step& step = step_for(context, node.kind);
    const bool would_be_dropped = (step.text_mask | step.value_mask) == 0;
    output.write_space_if(step.space | would_be_dropped);
    if (node.kind == Kind::kParameter) {
      output.write_value();
    } else if (node.text.size() <= kTextPadding) {
      output.write_padded<kTextPadding>(node.text);
    } else {
      output.write(node.text);
    }
    context = context_after_written(context, node.kind);
  });
}

}  // namespace rk::sql
