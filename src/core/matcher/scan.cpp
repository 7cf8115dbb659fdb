#include "core/matcher/scan.h"

#include <algorithm>

namespace rk::matcher {
namespace {

constexpr size_t kEdgeBytes = Edges::kMaxUserBytes + RespelledText::kUnsettledBytes;

}  // namespace

// A second scan, for the allowed strings, that keeps up with the first.
class AllowedSpans {
 public:
  AllowedSpans(const Matcher& allowed, std::string_view text, size_t from, size_t until, Interrupt& interrupt)
      : scan_(allowed, text, from, interrupt), until_(until) {}

  // The furthest end of those that start at `start` or before. For rising offsets in the text.
  size_t until(size_t start) {
    for (;;) {
      for (; !hits_.empty() && scan_.start_in_text(hits_[0]) <= start; hits_ = hits_.subspan(1))
        until_ = std::max(until_, scan_.end_in_text(hits_[0]));
      if (!hits_.empty() || piece_start_ > start) return until_;
      const bool has_piece = scan_.next_piece();
      piece_start_ = has_piece ? scan_.start_in_text({}) : SIZE_MAX;
      if (has_piece) hits_ = scan_.find().span();
    }
  }

 private:
  Scan scan_;
  std::span<const search::Hit> hits_;
  size_t piece_start_ = 0;
  size_t until_;
};

Scan::~Scan() = default;

Scan::Scan(const Matcher& matcher, std::string_view text, size_t from, Interrupt& interrupt,
           size_t allowed_until)
    : matcher_(matcher),
      rules_(matcher.rules()),
      is_respelled_(matcher.spelling() != nullptr),
      text_(text),
      interrupt_(interrupt),
      piece_start_(from),
      from_(from),
      first_allowed_until_(allowed_until) {
  search::check_text_size(text.size());
  if (is_respelled_) {
    respelled_.start(text, from, *matcher.spelling());
    // A host starts only after an edge, and escapes cannot be read backwards.
    if (matcher.mode() != Mode::kDomain)
      before_piece_ = RespelledText::code_before(text, from, *matcher.spelling(), interrupt);
    return;
  }
  if (matcher.mode() != Mode::kSuffix || from >= text.size()) return;
  // All but the end of the text is stepped over, as if it had been a piece.
  const bool may_shrink = matcher.ignores_case() && !rules_.encoding().is_single_byte();
  const size_t reach = matcher.set().needles().longest() * (may_shrink ? kMaxCharacterBytes : 1);
  piece_ = text.substr(from);
  next_piece_ = piece_.size() - std::min(reach, piece_.size());
}

bool Scan::next_piece() {
  size_t offset = 0;
  if (next_piece_ > 0) {
    // Only a piece that reaches the end of the text has nothing after its block.
    if (next_piece_ >= piece_.size()) return false;
    offset = first_character_from(next_piece_);
    if (matcher_.has_edges()) before_piece_ = code_before(offset);
    piece_start_ = is_respelled_ ? 1 : offset_in_text(offset);
  }
  const search::NeedleSet& set = matcher_.set();
  const bool is_prefix = matcher_.mode() == Mode::kPrefix;
  if ((!is_respelled_ && piece_start_ >= text_.size()) || set.needles().distinct() == 0 ||
      (is_prefix && piece_start_ > 0))
    return false;

  const size_t wanted = set.needles().longest() + (is_prefix ? 0 : set.block_bytes()) +
                        (is_respelled_ ? kEdgeBytes
                         : is_prefix   ? 0
                                       : kMaxCharacterBytes);
  if (is_respelled_) {
    respelled_.move(offset, wanted, interrupt_);
    piece_ = respelled_.window();
    if (piece_.empty()) return false;
  } else if (matcher_.ignores_case()) {
    folded_.assign(text_.substr(piece_start_), wanted, rules_, interrupt_);
    piece_ = folded_.text();
  } else {
    piece_ = text_.substr(piece_start_, wanted);
  }
  next_piece_ = is_prefix ? piece_.size() : set.block_bytes();
  walked_ = 0;
  return true;
}

const search::Hits& Scan::find() {
  block_.end = 0;
  matcher_.set().next_block(piece_, block_, interrupt_);
  if (block_.automaton != nullptr && matcher_.has_edges()) {
    shorter_words_ = matcher_.shorter_words(*block_.automaton, interrupt_);
  }
  allowed_ends_.clear();
  size_t kept = 0;
  for (search::Hit hit : block_.hits) {
    interrupt_.advance();
    if (!may_start_at(hit.start)) continue;
    if (!may_end_at(end_of(hit))) hit.needle = shorter(hit);
    if (hit.needle != search::kNoNeedle) block_.hits[kept++] = hit;
  }
  block_.hits.resize(kept);
  if (matcher_.allowed() != nullptr && kept > 0) drop_allowed();
  return block_.hits;
}

void Scan::drop_allowed() {
  if (allowed_ == nullptr)
    allowed_ =
        std::make_unique<AllowedSpans>(*matcher_.allowed(), text_, from_, first_allowed_until_, interrupt_);
  for (const search::Hit hit : block_.hits) {
    interrupt_.advance();
    const size_t until = allowed_->until(start_in_text(hit));
    if (end_in_text(hit) <= until) continue;
    block_.hits[allowed_ends_.size()] = hit;
    allowed_ends_.push_back(until);
  }
  block_.hits.resize(allowed_ends_.size());
}

size_t Scan::allowed_until(search::Hit hit) const {
  if (allowed_ends_.empty()) return 0;
  return allowed_ends_[std::ranges::lower_bound(block_.hits, hit.start, {}, &search::Hit::start) -
                       block_.hits.begin()];
}

// The matcher's table knows only what stands within the longer needle.
uint32_t Scan::shorter_with_edge(search::Hit hit) const {
  do {
    hit.needle = shorter_words_[hit.needle];
    interrupt_.advance();
  } while (hit.needle != search::kNoNeedle && !may_end_at(end_of(hit)));
  return hit.needle;
}

bool Scan::may_start_at(size_t offset) {
  if (matcher_.mode() == Mode::kPrefix) return offset == 0;
  if (splits_host_spelling(offset)) return false;
  return first_character_from(offset) == offset &&
         (!matcher_.has_edges() || matcher_.edges().may_start(code_before(offset), piece_, offset));
}

bool Scan::may_end_at(size_t offset) const {
  if (matcher_.mode() == Mode::kSuffix) return offset == piece_.size();
  if (!matcher_.has_edges()) return true;
  if (splits_host_spelling(offset)) return false;
  const bool is_domain = matcher_.mode() == Mode::kDomain;
  // Such a label may start with a symbol, which in prose would end the name.
  if (is_domain && piece_.substr(offset).starts_with('.') && respelled_.starts_decoded_label(offset + 1))
    return false;
  const Edges edges = matcher_.edges();
  if (edges.may_end(piece_, offset)) return !edges.ends_user_name(piece_, offset);
  return is_domain && respelled_.is_stop_in_prose(offset);
}

// A label in its xn-- form is one whole, even if it holds a symbol.
bool Scan::splits_host_spelling(size_t offset) const {
  return matcher_.mode() == Mode::kDomain && respelled_.end_of_change(offset) != offset;
}

// For rising offsets within the piece.
size_t Scan::first_character_from(size_t offset) {
  const Encoding encoding = rules_.encoding();
  if (encoding.is_single_byte()) return offset;
  if (encoding.family() == Encoding::kUtf8) {
    const size_t last = std::min(piece_.size(), offset + kMaxCharacterBytes - 1);
    while (offset < last && utf8::is_continuation(piece_[offset])) ++offset;
    return offset;
  }
  for (; walked_ < offset; interrupt_.advance()) {
    previous_ = walked_;
    walked_ += encoding.char_length(piece_[walked_]);
  }
  return std::min(walked_, piece_.size());
}

// For the offset that first_character_from has just given.
uint32_t Scan::code_before(size_t offset) const {
  if (offset == 0) return before_piece_;
  const Encoding encoding = rules_.encoding();
  const size_t start = encoding.family() == Encoding::kUtf8 ? utf8::start_before(piece_, offset)
                       : encoding.is_single_byte()          ? offset - 1
                                                            : previous_;
  return rules_.read(piece_, start).code;
}

}  // namespace rk::matcher
