#include "cli/library.h"

#include <cstdlib>
#include <memory>

#include "cli/errors.h"

namespace rk::cli {
namespace {

struct Free {
  void operator()(const void* block) const { std::free(const_cast<void*>(block)); }
};
using Block = std::unique_ptr<const void, Free>;

std::string take(rk_bytes text) {
  const Block block(text.data);
  return std::string(view(text));
}

template <class Text, class Function>
std::vector<Text> list_from(Function function, std::string_view query) {
  rk_bytes* found = nullptr;
  size_t count = 0;
  check(function(bytes_of(query), nullptr, &found, &count));
  const Block block(found);
  std::vector<Text> texts;
  texts.reserve(count);
  for (size_t i = 0; i < count; ++i) texts.emplace_back(view(found[i]));
  return texts;
}

}  // namespace

void check(rk_status status) {
  if (status == RK_INVALID_ARGUMENT) throw UsageError(rk_last_error());
  if (status != RK_OK) throw std::runtime_error(rk_last_error());
}

uint32_t folds_named(const std::vector<std::string>& names) {
  uint32_t folds = 0;
  for (const std::string& name : names) {
    uint32_t fold = 0;
    check(rk_fold_named(bytes_of(name), &fold));
    folds |= fold;
  }
  return folds;
}

uint64_t fingerprint_of(std::string_view query, uint32_t folds) {
  uint64_t fingerprint = 0;
  check(rk_fingerprint(bytes_of(query), folds, nullptr, &fingerprint));
  return fingerprint;
}

std::string normalized(std::string_view query, uint32_t folds) {
  rk_bytes text{};
  check(rk_normalize(bytes_of(query), folds, nullptr, &text));
  return take(text);
}

std::string command_of(std::string_view query) {
  rk_bytes command{};
  check(rk_command(bytes_of(query), nullptr, &command));
  return take(command);
}

std::vector<std::string> tables_of(std::string_view query) {
  return list_from<std::string>(rk_tables, query);
}

std::vector<std::string_view> statements_of(std::string_view script) {
  return list_from<std::string_view>(rk_split, script);
}

std::string hex(uint64_t fingerprint) {
  std::string digits(16, '0');
  for (size_t i = digits.size(); i-- > 0; fingerprint >>= 4) digits[i] = "0123456789abcdef"[fingerprint & 15];
  return digits;
}

}  // namespace rk::cli
