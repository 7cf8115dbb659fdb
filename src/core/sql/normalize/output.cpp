#include "core/sql/normalize/output.h"

namespace rk::sql {

constinit const ParameterTexts kParameterTexts = [] {
  ParameterTexts texts{};
  for (size_t number = 1; number <= kListedParameters; ++number) {
    ParameterText& entry = texts[number - 1];
    entry.text[entry.size++] = '$';
    for (size_t unit = 100; unit > 0; unit /= 10) {
      if (number >= unit) entry.text[entry.size++] = static_cast<char>('0' + number / unit % 10);
    }
  }
  return texts;
}();

}  // namespace rk::sql
