#include "core/matcher/matcher.h"

#include "core/matcher/domain_list.h"
#include "core/matcher/folded_text.h"
#include "core/matcher/respelled_text.h"
#include "core/search/set/character_cursor.h"

namespace rk::matcher {
namespace {

using search::kNoNeedle;

class FoldedNeedles {
 public:
  FoldedNeedles(Needles needles, const Matcher& matcher, Buffer<uint32_t>& list_indexes,
                Interrupt& interrupt) {
    bytes_.reserve(search::checked_total_bytes(needles, interrupt));
    Buffer<size_t> ends;
    FoldedText folded;
    RespelledText respelled;
    for (uint32_t index = 0; index < needles.size(); ++index, interrupt.advance()) {
      const size_t first = ends.size();
      const auto add = [&](std::string_view text) {
        bytes_.append(text, interrupt);
        search::check_text_size(bytes_.size());
        search::check_needle_count(ends.size() + 1);
        ends.push_back(bytes_.size());
        list_indexes.push_back(index);
      };
      if (matcher.mode() == Mode::kDomain) {
        read_hosts(needles[index], *matcher.spelling(), add, interrupt);
        if (ends.size() == first) add({});
      } else if (matcher.spelling() != nullptr) {
        std::string_view text = respelled.whole(needles[index], *matcher.spelling(), interrupt);
        // As a list saved on Windows has it. No word would ever end after that space.
        if (matcher.mode() == Mode::kWord && text.ends_with(' ')) text.remove_suffix(1);
        if (matcher.mode() == Mode::kWord && text.starts_with(' ')) text.remove_prefix(1);
        add(text);
      } else {
        folded.assign(needles[index], SIZE_MAX, matcher.rules(), interrupt);
        add(folded.text());
      }
    }
    if (ends.size() == needles.size()) list_indexes = {};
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
      spelling_(options.spelling()),
      rules_(CharacterRules::of(spelling_ != nullptr ? "UTF8" : options.charset)),
      mode_(options.mode),
      is_loose_(options.is_loose),
      ignores_case_(options.ignore_case || spelling_ != nullptr),
      list_size_(needles.size()),
      set_(ignores_case_ ? FoldedNeedles(needles, *this, list_indexes_, interrupt).views() : needles, {},
           rules_.encoding(), interrupt) {
  if (!options.allowed.empty())
    allowed_ = std::make_unique<Matcher>(options.allowed, options.without_allowed(), interrupt);
  if (spelling_ == nullptr && !rules_.encoding().is_single_byte()) count_characters(interrupt);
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
      if (!distinct_spellings[index_in_list(index)].empty()) last = next_spelling_[last] = index;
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
    while (prefix != kNoNeedle && edges().never_ends(needles[needle], needles[prefix].size())) {
      prefix = automaton.shorter(prefix);
      interrupt.advance();
    }
    shorter_words_.push_back(prefix);
  }
  has_shorter_words_.store(true, std::memory_order_release);
  return shorter_words_.data();
}

size_t Matcher::memory() const {
  const size_t words = characters_.capacity() + next_spelling_.capacity() + list_indexes_.capacity() +
                       (has_shorter_words_.load(std::memory_order_acquire) ? shorter_words_.capacity() : 0);
  return sizeof *this - sizeof set_ + set_.memory() + words * sizeof(uint32_t) +
         (allowed_ != nullptr ? allowed_->memory() : 0);
}

}  // namespace rk::matcher
