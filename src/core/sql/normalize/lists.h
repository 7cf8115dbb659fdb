#pragma once

#include <cstddef>
#include <cstdint>

#include "core/base/buffer.h"
#include "core/base/interrupt.h"
#include "core/sql/normalize/output.h"
#include "core/sql/normalize/shapes.h"

namespace rk::sql {

// The lists that are open at the end of an Output. Each item is reduced or dropped as soon as it is complete.
class Lists {
 public:
  enum class Type : uint8_t {
    kItems,     // IN (...) or ARRAY[...]
    kTuple,     // Within a list. Keeps all its items.
    kRows,      // Of VALUES. Has no bracket of its own.
    kRow,       // Keeps all its items.
    kSubquery,  // Looked like a list when it opened.
  };

  // An open list takes far more memory than the byte that opens it.
  static constexpr size_t kMaxOpen = 25'000'000;

  Lists(Output& output, Interrupt& interrupt)
      : output_(output), interrupt_(interrupt), seen_(output, interrupt) {}

  bool empty() const { return open_.empty(); }
  Type innermost() const { return open_.back().type; }

  // The first item starts where the output ends.
  void open(Type type);
  void close() { open_.pop_back(); }

  // Takes back the item that has begun, with its comma.
  void close_without_item() {
    output_.move_to(open_.back().item);
    close();
  }

  void turn_into_subquery() {
    if (innermost() != Type::kRow) open_.back().type = Type::kSubquery;
  }

  // Writes `count` bare values as items, from the start of one. The last is left unfinished.
  void write_values(size_t count);

  void finish_item();

  // Finishes an item and writes the comma before the next.
  void next_item();

  // Closes all lists of a statement that ended too early. `in_list` says that no other bracket is open within
  // them.
  void cut_off(bool in_list);

 private:
  static constexpr uint8_t kSeveral = 2;

  struct List {
    Type type;
    uint8_t kept;       // Items so far: 0, 1 or kSeveral.
    Output::Mark item;  // Where the current item starts, with the comma before it.
    SeenItems::List seen;

    bool drops_repeats() const { return type == Type::kItems || type == Type::kRows; }
  };

  bool becomes_bare_value(const List& list, std::string_view item);

  Output& output_;
  Interrupt& interrupt_;
  SeenItems seen_;
  Buffer<List, 8> open_;
};

}  // namespace rk::sql
