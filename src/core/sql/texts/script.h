// Divides a script for psql, such as a dump, a piece at a time. It has lines that are not SQL:
//
//   \connect shop
//   COPY users FROM stdin;
//   1<tab>Ann
//   \.
#pragma once

#include <cstdint>
#include <functional>
#include <string_view>

#include "core/base/interrupt.h"

namespace rk::sql {

struct Script {
  enum State : uint8_t { kInCode, kBeforeRows, kInRows };
  using Take = std::function<void(std::string_view)>;

  // Gives the complete statements, as a Splitter does. What is left in `rest` must start the next piece.
  void split(const Take& take, Interrupt& interrupt);

  std::string_view rest;
  bool is_last;
  State state;
};

}  // namespace rk::sql
