#include "core/matcher/respelled_text.h"

#include <algorithm>
#include <array>
#include <cstring>
#include <string>
#include <utility>

#include "core/base/ascii.h"
#include "core/matcher/plain_run.h"
#include "core/matcher/punycode.h"
#include "core/search/needles/byte_compare.h"

namespace rk::matcher {
namespace {

constexpr uint64_t kHighBits = 0x80 * kEachByte;

// White space and the grave accent; percent escapes and xn--.
constexpr Stops kLooseStops = {
    .single = '`', .doubled = ' ', .alike_above = '\t' - 1, .alike_below = '\r' + 1};
constexpr Stops kHostStops = {.single = '%', .doubled = '-', .alike_above = 0, .alike_below = 0};

// Vectors do not pay for the space between two words of another script, or for what lies between two escapes.
bool may_be_long_run(uint64_t next_bytes, Stops stops) {
  const uint64_t differences = next_bytes ^ uint8_t(stops.single) * kEachByte;
  return ((next_bytes | (differences - kEachByte)) & kHighBits) == 0;
}

bool is_of_ascii_label(uint32_t code) { return code < 0x80 && may_be_in_label(code); }

}  // namespace

void RespelledText::move(size_t dropped, size_t wanted, Interrupt& interrupt) {
  if (dropped > 0) drop(dropped);
  while (read_ < text_.size() && bytes_.size() < wanted) {
    const size_t slice_start = read_;
    fill(wanted, interrupt);
    interrupt.advance(read_ - slice_start);
  }
}

void RespelledText::drop(size_t bytes) {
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
void RespelledText::fill(size_t wanted, Interrupt& interrupt) {
  const Stops stops = rules_->is_of_hosts() ? kHostStops : kLooseStops;
  const std::string_view text = text_;
  const size_t stop = std::min(text.size(), read_ + Interrupt::kUnitsPerPoll / 16);
  size_t in = read_;
  size_t out = bytes_.size();
  const auto make_room = [&] { bytes_.reserve(out + 3 * (stop - std::min(in, stop)) + kMaxCharacterBytes); };
  make_room();
  while (in < stop && out < wanted) {
    if (!stops.holds(text[in], out > 0 ? bytes_[out - 1] : '\0')) {
      bytes_[out++] = stops.lowered(text[in++]);
      if (stop - in >= sizeof(uint64_t) && may_be_long_run(search::load<uint64_t>(&text[in]), stops)) {
        const size_t size =
            lower_plain_run(&text[in], std::min(stop - in, wanted - out), stops, &bytes_[out]);
        in += size;
        out += size;
      }
      continue;
    }
    // Logs pad their columns, so further spaces after a plain one have a short way.
    if (is_space(text[in]) && (changes_.empty() || changes_.back().end < ptrdiff_t(out))) {
      const size_t first = in - 1;
      while (in < stop && is_space(text[in])) ++in;
      changes_.push_back({ptrdiff_t(out - 1), ptrdiff_t(out), first, in});
      continue;
    }
    const Character character = rules_->read(text, in);
    if (const uint32_t form = rules_->simple_form(character.code)) [[likely]] {
      const size_t size = utf8::write(form, &bytes_[out]);
      if (size != character.size)
        changes_.push_back({ptrdiff_t(out), ptrdiff_t(out + size), in, in + character.size});
      out += size;
      in += character.size;
    } else {
      read_ = in;
      bytes_.resize(out);
      add_unusual(character);
      if (rules_->is_of_hosts() && bytes_.size() > out && window().ends_with(kPunycodePrefix))
        decode_label(interrupt);
      in = read_;
      out = bytes_.size();
      make_room();
    }
  }
  read_ = in;
  bytes_.resize(out);
}

void RespelledText::add_unusual(Character character) {
  const size_t start = bytes_.size();
  const size_t written = std::exchange(read_, read_ + character.size);
  size_t merge_from = start;
  const SpellingRules::Form codes = rules_->form(character.code);
  const std::u32string_view form = codes.view();
  append(form, merge_from);
  const bool follows_invisible = !changes_.empty() && changes_.back().start == ptrdiff_t(start);
  if (form.empty() && follows_invisible) {
    changes_.back().written_end = read_;
    return;
  }
  if (form.empty() && start > 0 && rules_->is_dropped_mark(character.code))
    merge_from = utf8::start_before(window(), start);
  if (merge_from < start || form.size() != 1 || bytes_.size() - start != character.size)
    merge(merge_from, merge_from < start ? written_start(merge_from) : written, read_);
}

// Lowers `merge_from` to the start of what the form joins.
void RespelledText::append(std::u32string_view form, size_t& merge_from) {
  for (const char32_t code : form) {
    if (code == ' ' && !rules_->is_of_hosts() && window().ends_with(' ')) {
      merge_from = std::min(merge_from, bytes_.size() - 1);
    } else if (!bytes_.empty() && SpellingRules::may_combine(code)) {
      add_combining(code, merge_from);
    } else {
      bytes_.reserve(bytes_.size() + kMaxCharacterBytes);
      bytes_.resize(bytes_.size() + utf8::write(code, bytes_.end()));
    }
  }
}

// The window ends in xn--. If that starts a valid label, the letters that it stands for take its place.
void RespelledText::decode_label(Interrupt& interrupt) {
  size_t start = bytes_.size() - kPunycodePrefix.size();
  if (start > 0 && is_of_ascii_label(uint8_t(bytes_[start - 1]))) return;
  std::string digits;
  size_t end = read_;
  for (size_t next = read_; next < text_.size(); interrupt.advance()) {
    const Character character = rules_->read(text_, next);
    const SpellingRules::Form form = SpellingRules::host_form(character.code);
    if (!std::ranges::all_of(form.view(), is_of_ascii_label)) break;
    for (const char32_t code : form.view()) digits += char(code);
    if (kPunycodePrefix.size() + digits.size() > kMaxLabelLength) return;
    next += character.size;
    if (form.size > 0) end = next;
  }
  const std::u32string label = decode_punycode(digits);
  if (label.empty() || !std::ranges::all_of(label, SpellingRules::is_host_form) ||
      SpellingRules::may_combine(label[0]))
    return;
  const size_t written = written_start(start);
  bytes_.resize(start);
  for (const char32_t code : label) append(rules_->form(code).view(), start);
  merge(start, written, read_ = end);
}

void RespelledText::add_combining(char32_t code, size_t& merge_from) {
  std::array<char32_t, kMaxMarks + 2 + SpellingRules::kMaxComposedMarks> codes;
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
  const size_t composed = SpellingRules::compose(codes.data(), count);
  if (composed != count || !std::equal(given.begin(), given.begin() + count, codes.begin()))
    merge_from = std::min(merge_from, start);
  bytes_.reserve(start + composed * kMaxCharacterBytes);
  for (size_t at = 0; at < composed; ++at) start += utf8::write(codes[at], bytes_.data() + start);
  bytes_.resize(start);
}

// From `start` to the end of the window is one change.
void RespelledText::merge(size_t start, size_t written_start, size_t written_end) {
  auto first = static_cast<ptrdiff_t>(start);
  while (!changes_.empty() && changes_.back().written_end > written_start) {
    first = std::min(first, changes_.back().start);
    changes_.pop_back();
  }
  changes_.push_back({first, static_cast<ptrdiff_t>(bytes_.size()), written_start, written_end});
}

const RespelledText::Change* RespelledText::last_change_before(size_t offset) const {
  const Change* after =
      std::ranges::lower_bound(changes_, static_cast<ptrdiff_t>(offset), {}, &Change::start);
  return after != changes_.begin() ? after - 1 : nullptr;
}

size_t RespelledText::written_start(size_t offset) const {
  const Change* change = last_change_before(offset + 1);
  if (change == nullptr) return written_start_ + offset;
  return ptrdiff_t(offset) < change->end ? change->written_start
                                         : change->written_end + (offset - change->end);
}

size_t RespelledText::written_end(size_t offset) const {
  const Change* change = last_change_before(offset);
  if (change == nullptr) return written_start_ + offset;
  return change->written_end + std::max<ptrdiff_t>(ptrdiff_t(offset) - change->end, 0);
}

size_t RespelledText::end_of_change(size_t offset) const {
  const Change* change = last_change_before(offset);
  return change != nullptr ? std::max<ptrdiff_t>(ptrdiff_t(offset), change->end) : offset;
}

bool RespelledText::starts_decoded_label(size_t offset) const {
  return offset < bytes_.size() && is_beyond_ascii(bytes_[offset]) &&
         rules_->form(rules_->read(text_, written_start(offset)).code).view() == U"x";
}

bool RespelledText::is_stop_in_prose(size_t offset) const {
  constexpr std::u32string_view kRaisedSigns = U"™℠⁰¹²³⁴⁵⁶⁷⁸⁹";
  const size_t written = written_start(offset);
  if (!is_beyond_ascii(text_[written])) return false;
  if (bytes_[offset] != '.') return kRaisedSigns.find(rules_->read(text_, written).code) != kRaisedSigns.npos;
  return offset + 1 < bytes_.size() && is_east_asian(utf8::read(window().substr(offset + 1)).code);
}

uint32_t RespelledText::code_before(std::string_view text, size_t offset, const SpellingRules& rules,
                                    Interrupt& interrupt) {
  for (; offset > 0; interrupt.advance()) {
    offset = rules.start_before(text, offset);
    const SpellingRules::Form form = rules.form(rules.read(text, offset).code);
    if (form.size > 0) return form.view().back();
  }
  return 0;
}

}  // namespace rk::matcher
