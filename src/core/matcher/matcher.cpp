#include "core/matcher/matcher.h"

#include "core/matcher/folded_text.h"
#include "core/matcher/loose_text.h"
#include "core/search/set/character_cursor.h"

namespace rk::matcher {
namespace {

using search::kNoNeedle;
using Needles = std::span<const std::string_view>;

class FoldedNeedles {
 public:
  FoldedNeedles(Needles needles, const Matcher& matcher, Interrupt& interrupt) {
    bytes_.reserve(search::checked_total_bytes(needles, interrupt));
    Buffer<size_t> ends;
    FoldedText folded;
    LooseText loose;
    for (const std::string_view needle : needles) {
      if (matcher.loose_rules() != nullptr) {
        loose.start(needle, 0, *matcher.loose_rules());
        loose.move(0, search::kMaxBytes + 1, interrupt);
      } else {
        folded.assign(needle, SIZE_MAX, matcher.rules(), interrupt);
      }
      const std::string_view text = matcher.loose_rules() != nullptr ? loose.window() : folded.text();
      bytes_.append(matcher.mode() == Mode::kDomain ? bare_domain(text) : text, interrupt);
      search::check_text_size(bytes_.size());
      ends.push_back(bytes_.size());
      interrupt.advance();
    }
    size_t start = 0;
    for (const size_t end : ends) {
      views_.push_back({bytes_.data() + start, end - start});
      start = end;
      interrupt.advance();
    }
  }

  Needles views() const { return views_.span(); }

 private:
  Buffer<char> bytes_;
  Buffer<std::string_view> views_;
};

}  // namespace

Matcher::Matcher(Needles needles, const Options& options, Interrupt& interrupt)
    : text_encoding_(CharacterRules::of(options.charset).encoding()),
      loose_rules_(options.is_loose ? &LooseRules::of(options.charset) : nullptr),
      rules_(CharacterRules::of(options.is_loose ? "UTF8" : options.charset)),
      mode_(options.mode),
      ignores_case_(options.ignore_case || options.is_loose || mode_ == Mode::kDomain),
      set_(ignores_case_ ? FoldedNeedles(needles, *this, interrupt).views() : needles, {}, rules_.encoding(),
           interrupt) {
  if (!options.is_loose && !rules_.encoding().is_single_byte()) count_characters(interrupt);
  if (ignores_case_ && set_.needles().has_equal_needles()) link_spellings(needles, interrupt);
}

void Matcher::count_characters(Interrupt& interrupt) {
  const search::NeedleList& needles = set_.needles();
  bool is_one_byte_each = true;
  characters_.reserve(needles.size());
  for (uint32_t index = 0; index < needles.size(); ++index) {
    search::CharacterCursor end;
    end.seek(needles[index], needles[index].size(), rules_.encoding(), interrupt);
    characters_.push_back(end.characters);
    is_one_byte_each &= end.characters == needles[index].size();
    interrupt.advance();
  }
  if (is_one_byte_each) characters_ = {};
}

void Matcher::link_spellings(Needles spellings, Interrupt& interrupt) {
  const search::NeedleList& needles = set_.needles();
  const search::NeedleList distinct_spellings(spellings, {}, interrupt);
  next_spelling_.assign(needles.size(), kNoNeedle, interrupt);
  for (uint32_t first = 0; first < needles.size(); ++first, interrupt.advance()) {
    if (needles[first].empty()) continue;
    uint32_t last = first;
    for (uint32_t index = needles.next_equal(first); index != kNoNeedle; index = needles.next_equal(index)) {
      if (!distinct_spellings[index].empty()) last = next_spelling_[last] = index;
      interrupt.advance();
    }
  }
}

// A needle has fewer prefixes than bytes, so this is linear in the needles.
const uint32_t* Matcher::shorter_words(const search::Automaton& automaton, Interrupt& interrupt) const {
  if (has_shorter_words_.load(std::memory_order_acquire)) return shorter_words_.data();
  const std::lock_guard lock(shorter_words_mutex_);
  const search::NeedleList& needles = set_.needles();
  shorter_words_.reserve(needles.size());
  // After an interruption, it goes on where it stopped.
  for (uint32_t needle = shorter_words_.size(); needle < needles.size(); ++needle, interrupt.advance()) {
    uint32_t prefix = automaton.shorter(needle);
    while (prefix != kNoNeedle && !edges().may_end(needles[needle], needles[prefix].size())) {
      prefix = automaton.shorter(prefix);
      interrupt.advance();
    }
    shorter_words_.push_back(prefix);
  }
  has_shorter_words_.store(true, std::memory_order_release);
  return shorter_words_.data();
}

size_t Matcher::memory() const {
  const size_t words = characters_.capacity() + next_spelling_.capacity() +
                       (has_shorter_words_.load(std::memory_order_acquire) ? shorter_words_.capacity() : 0);
  return sizeof *this - sizeof set_ + set_.memory() + words * sizeof(uint32_t);
}

}  // namespace rk::matcher
