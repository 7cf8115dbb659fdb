#pragma once

#include <span>

#include "core/base/buffer.h"
#include "core/sql/folds/pass.h"
#include "core/sql/normalize/output.h"
#include "core/sql/rules/commands.h"
#include "core/sql/rules/steps.h"
#include "core/sql/syntax/token_chain.h"

namespace rk::sql {

// Writes folded statements as one text, spaced and numbered by the normalizer's own table. On the way it
// finds out whether the normalizer would leave that text as it is, which it mostly would.
class StatementWriter {
 public:
  StatementWriter(const Statement& statement, const TokenChain& chain, Output& output)
      : s_(statement), chain_(chain), output_(output) {}

  void start_text() {
    output_.move_to({0, 0});
    context_ = Context::kNothing;
    is_surely_normal_ = true;
    looks_malformed_ = false;
  }

  // Adds the statement as it stands, in the order of the chain.
  void write_statement();

  // The same, sooner, for a whole text in which nothing else has changed. False if it cannot.
  bool write_respelled(std::span<const Respelling> names);

  bool is_surely_normal() const { return is_surely_normal_; }
  bool looks_malformed() const { return looks_malformed_; }

 private:
  Index follow_steps(Index index);
  void write_token(Index index);
  bool stays_as_it_is(Index index, const Step& step);
  bool starts_plainly(const Node& first);
  bool number_stays(Index index) const;
  bool holds_only_values(Index opener) const;
  Frame& frame() { return frames_[depth_]; }
  bool in(Frame bits) const { return (frames_[depth_] & bits) != 0; }

  const Statement& s_;
  const TokenChain& chain_;
  Output& output_;
  Context context_ = Context::kNothing;
  Command command_ = Command::kOther;
  bool is_surely_normal_ = true;
  bool looks_malformed_ = false;
  size_t depth_ = kRootDepth;
  Buffer<Frame, 256> frames_;  // Only its capacity is used.
};

}  // namespace rk::sql
