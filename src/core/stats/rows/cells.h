// Rows for the SQL functions, in a form that needs no knowledge of what they mean.
#pragma once

#include <cstdint>
#include <deque>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "core/stats/period/period.h"

namespace rk::stats {

// The type of its column says which member counts. An array of numbers is its bytes; an array of texts, and
// the keys and values of an object, are fields as in a label.
struct Cell {
  bool is_null = true;
  int64_t integer = 0;
  double real = 0;
  const char* data = nullptr;
  size_t size = 0;
};

// Some whole rows. Texts are not copied, unless they are given as a std::string.
class Cells {
 public:
  void clear() {
    each.clear();
    kept_.clear();
  }

  Cells& null(size_t count = 1) {
    each.resize(each.size() + count);
    return *this;
  }
  Cells& integer(int64_t value, bool is_there = true) { return add({!is_there, value}); }
  Cells& real(double value, bool is_there = true) { return add({!is_there, 0, value}); }
  Cells& ms(int64_t microseconds, bool is_there = true) {
    return real(static_cast<double>(microseconds) / kMillisecond, is_there);
  }
  Cells& moment(Time time) { return integer(time, time != 0); }
  Cells& fingerprint(uint64_t value) { return integer(static_cast<int64_t>(value), value != kNoFingerprint); }
  Cells& bytes(std::string_view value) { return add({false, 0, 0, value.data(), value.size()}); }
  // NULL if it is empty.
  Cells& text(std::string_view value) { return value.empty() ? null() : bytes(value); }
  std::string_view keep(std::string value) { return kept_.emplace_back(std::move(value)); }

  // dbid and datname.
  Cells& database(uint32_t id) { return integer(id, id != kNoDatabase).integer(id, id != kNoDatabase); }

  // The four columns that most rows start with.
  Cells& shape(const Key& key, const Text& own) {
    encoding = own.encoding;
    return database(key.database).fingerprint(key.fingerprint).text(own.bytes);
  }

  std::vector<Cell> each;
  uint8_t encoding = 0;  // Of all the texts.

 private:
  Cells& add(const Cell& cell) {
    each.push_back(cell);
    return *this;
  }

  std::deque<std::string> kept_;
};

}  // namespace rk::stats
