#include "core/search/set/automaton.h"

#include <algorithm>
#include <cstring>
#include <utility>

#include "core/search/set/sorting.h"

namespace rk::search {
namespace {

// A needle on its way down the trie.
struct Descent {
  uint32_t state;
  uint32_t needle;
  uint8_t next_byte;
};

}  // namespace

// One level of the trie at a time. A failure link leads to a shallower state, which is complete by then.
Automaton::Automaton(const NeedleList& needles, Interrupt& interrupt) : depth_(needles.longest()) {
  shorter_.assign(needles.size(), kNoNeedle, interrupt);
  label_.push_back(0);
  failure_.push_back(kRoot);
  longest_.push_back(kNoNeedle);

  Buffer<Descent> level;
  for (uint32_t needle = 0; needle < needles.size(); ++needle) {
    if (!needles[needle].empty()) level.push_back({kRoot, needle, uint8_t(needles[needle].back())});
    interrupt.advance();
  }
  for (size_t depth = 1; !level.empty(); ++depth) {
    sort_by(level.begin(), level.end(), interrupt,
            [](const Descent& descent) { return uint64_t{descent.state} << 8 | descent.next_byte; });
    size_t kept = 0;
    uint32_t child = kRoot;
    for (const Descent descent : level) {
      const bool first_of_parent = first_child_.size() <= descent.state;
      if (first_of_parent || label_[child] != descent.next_byte) {
        child = add_child(descent.state, descent.next_byte, interrupt);
      }
      if (const std::string_view needle = needles[descent.needle]; needle.size() == depth) {
        shorter_[descent.needle] = longest_[child];
        longest_[child] = descent.needle;
      } else {
        level[kept++] = {child, descent.needle, uint8_t(needle[needle.size() - depth - 1])};
      }
      interrupt.advance();
    }
    level.resize(kept);
  }
  while (first_child_.size() <= label_.size()) {
    first_child_.push_back(label_.size());
    interrupt.advance();
  }
}

uint32_t Automaton::add_child(uint32_t parent, uint8_t byte, Interrupt& interrupt) {
  const uint32_t child = label_.size();
  while (first_child_.size() <= parent) {
    first_child_.push_back(child);
    interrupt.advance();
  }
  const uint32_t failure = parent == kRoot ? kRoot : step(failure_[parent], byte, interrupt);
  if (parent == kRoot) from_root_[byte] = child;
  label_.push_back(byte);
  failure_.push_back(failure);
  longest_.push_back(longest_[failure]);
  return child;
}

inline uint32_t Automaton::step(uint32_t state, uint8_t byte, Interrupt& interrupt) const {
  for (; state != kRoot; state = failure_[state]) {
    const uint32_t end = first_child_[state + 1];
    for (uint32_t child = first_child_[state]; child < end; ++child) {
      if (label_[child] == byte) return child;
    }
    interrupt.advance();
  }
  return from_root_[byte];
}

void Automaton::find_longest(std::string_view text, size_t from, size_t to, Hits& hits,
                             Interrupt& interrupt) const {
  hits.clear();
  const size_t end = std::min(text.size(), to + depth_);
  uint32_t state = kRoot;
  interrupt.in_slices(end - from, [&](size_t first, size_t last) {
    for (size_t at = end - first; at-- > end - last;) {
      state = step(state, text[at], interrupt);
      if (longest_[state] != kNoNeedle && at < to) hits.push_back({uint32_t(at), longest_[state]});
    }
  });
  interrupt.in_slices(hits.size() / 2, [&](size_t first, size_t last) {
    for (size_t at = first; at < last; ++at) std::swap(hits[at], hits[hits.size() - 1 - at]);
  });
}

size_t Automaton::memory() const {
  const size_t words = first_child_.size() + failure_.size() + longest_.size() + shorter_.size();
  return sizeof *this + label_.size() + words * sizeof(uint32_t);
}

}  // namespace rk::search
