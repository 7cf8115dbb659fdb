#pragma once

#include <algorithm>
#include <functional>

#include "core/base/interrupt.h"

namespace rk::search {

template <class T, class Key>
[[gnu::noinline]] void sort_several_by(T* begin, T* end, Interrupt& interrupt, Key key) {
  const auto less = [&](const T& left, const T& right) {
    interrupt.advance();
    return key(left) < key(right);
  };
  if (!std::is_sorted(begin, end, less)) std::sort(begin, end, less);
}

// std::sort by key(value), polling as it goes.
template <class T, class Key = std::identity>
void sort_by(T* begin, T* end, Interrupt& interrupt, Key key = {}) {
  if (end - begin > 1) sort_several_by(begin, end, interrupt, key);
}

}  // namespace rk::search
