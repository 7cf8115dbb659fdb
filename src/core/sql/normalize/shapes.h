// The shape of normalized text is that text without the numbers of its parameters: `f($1, a)` and
// `f($27, a)` have one shape. Tested by test/unit/sql/large_inputs_test.cpp.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string_view>

#include "core/base/buffer.h"
#include "core/base/interrupt.h"
#include "core/sql/normalize/output.h"

namespace rk::sql {

// The distinct items of the lists that are open, as stretches of one Output.
class SeenItems {
 public:
  struct Span {
    size_t begin;
    size_t end;

    size_t size() const { return end - begin; }
  };

  // Each list keeps one of these. Its longest item is compared but never hashed: else each level of a deep
  // nest would read all the levels within it.
  struct List {
    size_t id = 0;  // 0 until an item is hashed.
    Span longest{};
    size_t longest_hashed = 0;
  };

  SeenItems(const Output& output, Interrupt& interrupt) : output_(output), interrupt_(interrupt) {}

  // False if the list has an item of this shape already. Items must stay in the output while their list is
  // open.
  bool add(List& list, Span item);

 private:
  struct Slot {
    size_t list_id;  // 0 if empty.
    uint64_t hash;
    Span item;
  };

  bool have_same_shape(Span left, Span right);
  uint64_t hash_of(size_t list_id, Span item);
  bool contains(size_t list_id, Span item);
  void insert(const Slot& slot);

  const Output& output_;
  Interrupt& interrupt_;
  Buffer<Slot> slots_;
  size_t used_ = 0;
  size_t last_id_ = 0;
};

}  // namespace rk::sql
