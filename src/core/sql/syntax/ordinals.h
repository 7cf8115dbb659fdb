#pragma once

#include "core/base/buffer.h"
#include "core/sql/syntax/statement.h"

namespace rk::sql {

// Tells for which groups the order of select items counts, because ordinals point to them.
class OrdinalUsers {
 public:
  explicit OrdinalUsers(const Statement& statement);

  // The statement itself is the group that opens before its first token.
  bool contains(Index opener) const { return !is_user_.empty() && is_user_[opener]; }

 private:
  Buffer<bool, 512> is_user_;
};

}  // namespace rk::sql
