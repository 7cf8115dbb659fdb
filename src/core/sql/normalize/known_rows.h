// Knows a row of VALUES for a repeat by its tokens, so that it need not be written, compared and taken back.
// A row's outline leaves out what cannot show in the output. These two have the same one:
//
//   (1,    'a'::text,   now(),     ARRAY[1]::int[])
//   (NULL, DEFAULT,     NOW(),     ARRAY[2, 3]::int[])
//   2 plain items     , now ( ) ,  array of plain items :: int [ ] )
//
// Rows with equal outlines have equal shapes. Other repeats are left to SeenItems. Tested by
// test/unit/sql/fast_paths_test.cpp.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string_view>

#include "core/sql/scan/token_batch.h"

namespace rk::sql {

class KnownRows {
 public:
  // Whenever the rows of a VALUES begin or end.
  void forget() { added_ = 0; }

  // For the row that opens at `index`. If it repeats a known one, gives the index of its closing bracket.
  // Else gives `index`, and the caller must add the row to the list.
  size_t end_if_repeat(const TokenBatch& batch, size_t index);

 private:
  // Optional arrays and calls give a list a few shapes, in any order.
  static constexpr size_t kRemembered = 4;

  class Outline {
   public:
    // Gives the index of the row's closing bracket, or 0 if the row can have no outline.
    size_t read(const TokenBatch& batch, size_t opener);
    std::string_view bytes() const { return {bytes_, size_}; }

   private:
    static constexpr size_t kMaxBytes = 256;

    size_t read_other_item(const TokenBatch& batch, size_t first);
    bool add(Kind kind, uint16_t number);
    bool add(const Token& token);

    size_t size_;
    char bytes_[kMaxBytes + sizeof(Kind) + sizeof(uint16_t) + TokenBatch::kLongestText];
  };

  size_t added_ = 0;
  // One more than is remembered, to read the next row into.
  Outline outlines_[kRemembered + 1];
};

}  // namespace rk::sql
