// What the C functions of search and of matchers share. Not installed.
#pragma once

#include <algorithm>

#include "abi/boundary.h"
#include "core/search/set/replacements.h"

namespace rk::abi {

using Views = Buffer<std::string_view, 16>;

inline Views views(const rk_bytes* strings, size_t count, Interrupt& interrupt) {
  Views result;
  result.resize(count);
  interrupt.in_slices(count, [&](size_t from, size_t to) {
    std::transform(strings + from, strings + to, result.begin() + from, view);
  });
  return result;
}

template <class T>
T* copy_unless_empty(std::span<const T> values, const rk_host* host, Interrupt& interrupt) {
  return values.empty() ? nullptr : copy_to_host(values, host, interrupt);
}

// replace(Replacements, ReplacedText&) returns false if the result is SQL's NULL.
template <class Replace>
rk_bytes replace_for_host(const rk_bytes* replacements, size_t count, const rk_host* host,
                          Interrupt& interrupt, Replace&& replace) {
  const search::Replacements table{count, [&](size_t index) { return view(replacements[index]); }};
  search::ReplacedText replaced;
  if (!replace(table, replaced)) return {};
  return copy_to_host(std::string_view(replaced.data(), replaced.size()), host, interrupt);
}

}  // namespace rk::abi
