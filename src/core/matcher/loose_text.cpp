#include "core/matcher/loose_text.h"

#include <algorithm>
#include <array>
#include <cstring>

#include "core/base/ascii.h"
#include "core/search/needles/byte_compare.h"
#include "core/search/set/ascii_case.h"

namespace rk::matcher {
namespace {

constexpr uint64_t kHighBits = 0x80 * kEachByte;

}  // namespace

void LooseText::move(size_t dropped, size_t wanted, Interrupt& interrupt) {
  if (dropped > 0) drop(dropped);
  const size_t size = bytes_.size();
  const std::string_view head = text_.substr(read_, wanted - std::min(wanted, size));
  bytes_.reserve(size + head.size());
  if (search::lower_ascii(head, bytes_.data() + size, interrupt)) {
    bytes_.resize(size + head.size());
    read_ += head.size();
    return;
  }
  while (read_ < text_.size() && bytes_.size() < wanted) {
    const size_t slice_start = read_;
    fill(wanted);
    interrupt.advance(read_ - slice_start);
  }
}

void LooseText::drop(size_t bytes) {
  std::memmove(bytes_.data(), bytes_.data() + bytes, bytes_.size() - bytes);
  bytes_.resize(bytes_.size() - bytes);
  written_start_ += bytes;
  const Change* first = last_change_before(bytes);
  size_t kept = 0;
  const auto shift = static_cast<ptrdiff_t>(bytes);
  for (const Change* change = first != nullptr ? first : changes_.begin(); change != changes_.end(); ++change)
    changes_[kept++] = {change->start - shift, change->end - shift, change->written_start,
                        change->written_end};
  changes_.resize(kept);
}

// One slice. No character that takes the short way more than triples.
void LooseText::fill(size_t wanted) {
  const std::string_view text = text_.substr(0, read_ + Interrupt::kUnitsPerPoll / 16 + kMaxCharacterBytes);
  const size_t stop = text.size() == text_.size() ? text.size() : text.size() - kMaxCharacterBytes;
  size_t in = read_;
  size_t out = bytes_.size();
  bytes_.reserve(out + 3 * (text.size() - in) + sizeof(uint64_t));
  while (in < stop && out < wanted) {
    if (uint8_t(text[in]) < 0x80) {
      const uint64_t word = text.size() - in >= sizeof word ? search::load<uint64_t>(&text[in]) : kHighBits;
      if ((word & kHighBits) != 0) {
        bytes_[out++] = to_lower(text[in++]);
      } else {
        const uint64_t lowered = lower_eight(word);
        std::memcpy(&bytes_[out], &lowered, sizeof lowered);
        in += sizeof word;
        out += sizeof word;
      }
      continue;
    }
    const Character character = rules_->read(text, in);
    if (const uint32_t form = rules_->simple_form(character.code)) [[likely]] {
      const size_t size = utf8::write(form, &bytes_[out]);
      if (size != character.size)
        changes_.push_back({ptrdiff_t(out), ptrdiff_t(out + size), in, in + character.size});
      out += size;
    } else {
      read_ = in;
      bytes_.resize(out);
      add_unusual(character);
      out = bytes_.size();
      bytes_.reserve(out + 3 * (text.size() - in) + sizeof(uint64_t));
    }
    in += character.size;
  }
  read_ = in;
  bytes_.resize(out);
}

void LooseText::add_unusual(Character character) {
  const size_t start = bytes_.size();
  size_t merge_from = start;
  char32_t scratch = 0;
  const std::u32string_view form = LooseRules::form(character.code, scratch);
  for (const char32_t code : form) {
    if (!bytes_.empty() && LooseRules::may_combine(code)) {
      add_combining(code, merge_from);
    } else {
      bytes_.reserve(bytes_.size() + kMaxCharacterBytes);
      bytes_.resize(bytes_.size() + utf8::write(code, bytes_.end()));
    }
  }
  const bool follows_invisible = !changes_.empty() && changes_.back().start == ptrdiff_t(start);
  if (form.empty() && follows_invisible) {
    changes_.back().written_end = read_ + character.size;
    return;
  }
  if (form.empty() && start > 0 && LooseRules::is_dropped_mark(character.code))
    merge_from = utf8::start_before(window(), start);
  if (merge_from < start || form.size() != 1 || bytes_.size() - start != character.size)
    merge(merge_from, merge_from < start ? written_start(merge_from) : read_, read_ + character.size);
}

void LooseText::add_combining(char32_t code, size_t& merge_from) {
  std::array<char32_t, kMaxMarks + 4> codes;
  size_t count = 0;
  size_t start = bytes_.size();
  codes[count++] = code;
  do {
    start = utf8::start_before(window(), start);
    codes[count++] = utf8::read(window().substr(start)).code;
  } while (start > 0 && count <= kMaxMarks && !is_starter(codes[count - 1]));
  if (count > kMaxMarks && !is_starter(codes[count - 1])) {
    count = 1;
    start = bytes_.size();
  }
  std::reverse(codes.begin(), codes.begin() + count);
  const auto given = codes;
  const size_t composed = LooseRules::compose(codes.data(), count);
  if (composed != count || !std::equal(given.begin(), given.begin() + count, codes.begin()))
    merge_from = std::min(merge_from, start);
  bytes_.reserve(start + composed * kMaxCharacterBytes);
  for (size_t at = 0; at < composed; ++at) start += utf8::write(codes[at], bytes_.data() + start);
  bytes_.resize(start);
}

// From `start` to the end of the window is one change.
void LooseText::merge(size_t start, size_t written_start, size_t written_end) {
  auto first = static_cast<ptrdiff_t>(start);
  while (!changes_.empty() && changes_.back().written_end > written_start) {
    first = std::min(first, changes_.back().start);
    changes_.pop_back();
  }
  changes_.push_back({first, static_cast<ptrdiff_t>(bytes_.size()), written_start, written_end});
}

const LooseText::Change* LooseText::last_change_before(size_t offset) const {
  const Change* after =
      std::ranges::lower_bound(changes_, static_cast<ptrdiff_t>(offset), {}, &Change::start);
  return after != changes_.begin() ? after - 1 : nullptr;
}

size_t LooseText::written_start(size_t offset) const {
  const Change* change = last_change_before(offset + 1);
  if (change == nullptr) return written_start_ + offset;
  return ptrdiff_t(offset) < change->end ? change->written_start
                                         : change->written_end + (offset - change->end);
}

size_t LooseText::written_end(size_t offset) const {
  const Change* change = last_change_before(offset);
  if (change == nullptr) return written_start_ + offset;
  return change->written_end + std::max<ptrdiff_t>(ptrdiff_t(offset) - change->end, 0);
}

size_t LooseText::end_of_change(size_t offset) const {
  const Change* change = last_change_before(offset);
  return change != nullptr ? std::max<ptrdiff_t>(ptrdiff_t(offset), change->end) : offset;
}

uint32_t LooseText::code_before(std::string_view text, size_t offset, const LooseRules& rules,
                                Interrupt& interrupt) {
  for (; offset > 0; interrupt.advance()) {
    offset = rules.start_before(text, offset);
    char32_t scratch = 0;
    const std::u32string_view form = LooseRules::form(rules.read(text, offset).code, scratch);
    if (!form.empty()) return form.back();
  }
  return 0;
}

}  // namespace rk::matcher
