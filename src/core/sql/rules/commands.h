// What the first word of a statement means to the rules. Tested by test/data/normalization.cases.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <string_view>

#include "core/sql/lex/token.h"

namespace rk::sql {

enum class Command : uint8_t {
  kOther,
  kDefinition,
  kExplain,
  // From here on, a value may follow that only the grammar shows.
  kTakesName,
  kTakesNameOrKeyword,
  kFetch,
  kRollback,
  kStartReplication,
};

namespace commands {

struct Entry {
  char word[20];     // Padded with zeros.
  uint8_t mask[20];  // All ones for each letter.
  uint8_t size;
  Command command;
};

inline constexpr size_t kSlots = 32;

// The same in any letter case. The build fails if a new word makes two collide.
constexpr size_t slot_of(std::string_view word) {
  static_assert(kCaseOffset % kSlots == 0);
  return (static_cast<uint8_t>(word.front()) + static_cast<uint8_t>(word.back()) + word.size() * 29) % kSlots;
}

inline constexpr auto kEntries = [] {
  std::array<Entry, kSlots> entries{};
  const auto add = [&](Command command, std::initializer_list<std::string_view> words) {
    for (const std::string_view word : words) {
      Entry& entry = entries[slot_of(word)];
      if (entry.size != 0) throw "two commands share a slot: change slot_of";
      for (const char letter : word) {
        entry.mask[entry.size] = UINT8_MAX;
        entry.word[entry.size++] = letter;
      }
      entry.command = command;
    }
  };
  add(Command::kDefinition, {"create", "alter"});
  add(Command::kExplain, {"explain"});
  add(Command::kTakesName, {"declare", "savepoint", "close", "execute"});
  add(Command::kTakesNameOrKeyword, {"release", "deallocate", "prepare"});
  add(Command::kFetch, {"fetch", "move"});
  add(Command::kRollback, {"rollback"});
  add(Command::kStartReplication, {"start_replication"});
  return entries;
}();

}  // namespace commands

inline Command command_named(const Token& first) {
  const commands::Entry& entry = commands::kEntries[commands::slot_of(first.text)];
  return first.spells({entry.word, entry.size}) ? entry.command : Command::kOther;
}

inline constexpr size_t kComparedCommandBytes = 16;

// The same without a branch, for a word in lower case from whose start kComparedCommandBytes can be read. A
// longer word may be taken for a command that it only starts like.
inline Command command_named_padded(std::string_view word) {
  const commands::Entry& entry = commands::kEntries[commands::slot_of(word)];
  uint64_t difference = word.size() ^ entry.size;
  for (size_t at = 0; at < kComparedCommandBytes; at += sizeof(uint64_t)) {
    uint64_t given = 0;
    uint64_t wanted = 0;
    uint64_t mask = 0;
    std::memcpy(&given, word.data() + at, sizeof given);
    std::memcpy(&wanted, entry.word + at, sizeof wanted);
    std::memcpy(&mask, entry.mask + at, sizeof mask);
    difference |= (given & mask) ^ wanted;
  }
  return static_cast<Command>(static_cast<uint8_t>(entry.command) * (difference == 0));
}

}  // namespace rk::sql
