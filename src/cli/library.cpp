#include "cli/library.h"

#include <cstdlib>
#include <memory>

#include "abi/internal/log.h"
#include "abi/internal/statements.h"
#include "cli/errors.h"
#include "rk_fingerprint/hash.h"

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

std::vector<std::string> fold_names() {
  std::vector<std::string> names;
  for (rk_bytes name = rk_fold_name(0); name.size > 0; name = rk_fold_name(names.size()))
    names.emplace_back(view(name));
  return names;
}

uint32_t folds_named(const std::vector<std::string>& names) {
  uint32_t folds = 0;
  for (const std::string& name : names) {
    uint32_t fold = 0;
    check(rk_fold_named(bytes_of(name), &fold));
    folds |= fold;
  }
  // It chooses nothing, so sets that differ by it are equal.
  return folds & ~RK_FOLD_NAMES;
}

uint64_t hash_of(std::string_view text) {
  uint64_t hash = 0;
  check(rk_hash(bytes_of(text), nullptr, &hash));
  return hash;
}

uint64_t fingerprint_of(std::string_view query, uint32_t folds) {
  uint64_t fingerprint = 0;
  check(rk_fingerprint(bytes_of(query), folds, nullptr, &fingerprint));
  return fingerprint;
}

uint64_t statement_id(std::string_view query, uint32_t folds) {
  const auto letter = [&](size_t at) { return at < query.size() ? query[at] | 0x20 : 0; };
  // Nearly all can be told from DO by their first letters.
  if (letter(0) >= 'a' && letter(0) <= 'z' && (letter(0) != 'd' || letter(1) != 'o'))
    return fingerprint_of(query, folds);
  uint64_t id = 0;
  check(rk_statement_id(bytes_of(query), folds, nullptr, &id));
  return id;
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

std::vector<std::pair<std::string, std::string>> tags_of(std::string_view query) {
  rk_tag* found = nullptr;
  size_t count = 0;
  check(rk_tags(bytes_of(query), nullptr, &found, &count));
  const Block block(found);
  std::vector<std::pair<std::string, std::string>> tags;
  tags.reserve(count);
  for (size_t i = 0; i < count; ++i) tags.emplace_back(view(found[i].key), view(found[i].value));
  return tags;
}

bool merges_schemas(uint32_t folds) { return (folds & folds_named({"schemas", "generated"})) != 0; }

std::string first_schema_in(std::string_view text) {
  std::string first;
  size_t first_at = std::string_view::npos;
  for (const std::string& table : tables_of(text)) {
    const bool is_quoted = table.starts_with('"');
    const size_t end = is_quoted ? table.find("\".") : table.find_first_of(".\"");
    if (end == std::string::npos || (!is_quoted && table[end] != '.')) continue;
    const size_t at = text.find(table.substr(0, end + 1));
    if (at >= first_at) continue;
    first_at = at;
    first = is_quoted ? table.substr(1, end - 1) : table.substr(0, end);
  }
  return first;
}

std::string abbreviated(std::string_view text, size_t characters) {
  rk_bytes label{};
  check(rk_abbreviate(bytes_of(text), characters, RK_ENCODING_UTF8, nullptr, &label));
  return take(label);
}

std::string without_values(const rk_log_entry& failure) {
  rk_bytes message{};
  check(rk_without_values(&failure, nullptr, &message));
  return take(message);
}

std::string without_possible_values(std::string_view text, rk_log_validity validity) {
  rk_bytes shown{};
  check(rk_without_possible_values(bytes_of(text), validity, nullptr, &shown));
  return take(shown);
}

std::vector<std::string_view> take_statements(std::string_view& script, bool is_last, int& place) {
  const auto split = [&](rk_bytes text, const rk_host* host, rk_bytes** found, size_t* count) {
    const rk_status status = rk_split_script(&text, is_last, &place, host, found, count);
    script = view(text);
    return status;
  };
  return list_from<std::string_view>(split, script);
}

std::string hex(uint64_t fingerprint) {
  std::string digits(16, '0');
  for (size_t i = digits.size(); i-- > 0; fingerprint >>= 4) digits[i] = "0123456789abcdef"[fingerprint & 15];
  return digits;
}

}  // namespace rk::cli
