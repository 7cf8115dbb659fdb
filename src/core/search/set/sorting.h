#pragma once

#include <algorithm>
#include <functional>

#include "core/base/interrupt.h"

namespace rk::search {

template <class T, class Key>
[[gnu::noinline]] void sort_several_by(T* begin, T* end, Interrupt& interrupt, Key key) {
  constexpr ptrdiff_t kSortedBetweenPolls = 1024;
  const auto less = [&](const T& left, const T& right) { return key(left) < key(right); };
  const auto polling_less = [&](const T& left, const T& right) {
    interrupt.advance();
    return less(left, right);
  };
  if (end - begin <= kSortedBetweenPolls) {
    if (!std::is_sorted(begin, end, less)) std::sort(begin, end, less);
    interrupt.advance(end - begin);
  } else if (!std::is_sorted(begin, end, polling_less)) {
    std::sort(begin, end, polling_less);
  }
}

// std::sort by key(value), polling as it goes.
template <class T, class Key = std::identity>
void sort_by(T* begin, T* end, Interrupt& interrupt, Key key = {}) {
  if (end - begin > 1) sort_several_by(begin, end, interrupt, key);
}

}  // namespace rk::search
