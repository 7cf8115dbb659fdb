#include "core/log/formats/stderr_format.h"

#include <utility>

#include "core/log/envelopes/envelopes.h"
#include "core/log/lines/line_clues.h"
#include "core/log/lines/text.h"

namespace rk::log {
namespace {

// The server's PG_SYSLOG_LIMIT. A chunk ends before the first word, or character, that would pass it.
constexpr size_t kChunkBytes = 900;
constexpr size_t kMaxCharacterBytes = 4;
// journald's LineMax. It divides a longer line, and strips the spaces at the end of each piece.
constexpr size_t kJournalLineBytes = size_t{48} << 10;
constexpr size_t kMaxStrippedSpaces = 16;
constexpr std::string_view kExpandedTab = "        ";
// Amazon RDS ends a download with this line.
constexpr std::string_view kTruncationMark = " [Your log message was truncated]";

// The parts of a message are written together, so few messages can come between them.
constexpr uint64_t kMaxMessagesBetweenParts = 64;

// The parts of one message have one prefix, but for a line counter.
uint64_t shape_of(std::string_view prefix) {
  uint64_t shape = 0;
  for (const char c : prefix) shape = is_digit(c) ? shape : shape * 131 + c;
  return shape;
}

char class_of_first_byte(std::string_view prefix) {
  return is_digit(char_at(prefix, 0)) ? '0' : char_at(prefix, 0);
}

bool may_be_execute(std::string_view first_line) {
  first_line = without_indent(first_line);
  return first_line.empty() || is_any(first_line[0], '-', '/') ||
         sql::Token{sql::Kind::kName, first_line.substr(0, 7)}.spells("execute");
}

}  // namespace

std::optional<StderrFormat::Head> StderrFormat::find_head(const Line& line) const {
  constexpr int kMaxLabelsTried = 4;
  if (line.number == 1 && !line.enclosed && !line.from_record && line.origin == 0 && !line.time &&
      ends_like_json(line.text, recorder_.interrupt()))
    return std::nullopt;
  std::optional<Label> label = find_label(line.text);
  for (int tries = 0; label && tries < kMaxLabelsTried; ++tries, label = find_label(line.text, label->end)) {
    const std::string_view prefix = line.text.substr(0, label->start);
    if (prefixes_.pattern() == nullptr)
      return opens_quote(prefix) ? std::nullopt : std::optional(Head{*label, prefix});
    if (prefixes_.pattern()->match(prefix)) return Head{*label, prefix};
  }
  return std::nullopt;
}

void StderrFormat::read(const Line& line) {
  interpret(line);
  last_crlf_ = line.crlf;
  last_size_ = line.text.size();
  last_sequence_ = line.sequence;
  last_chunk_ = line.chunk;
  recorder_.summary().missing_line_end |= line.unterminated;
}

void StderrFormat::interpret(const Line& line) {
  const std::string_view text = line.text;
  if (line.chunk > 1 && !is_next_chunk(line)) {
    line.sequence == last_sequence_ ? lose_part() : finish();
  }
  if (text.starts_with('\t')) {
    has_seen_tab_ = true;
    // A stray line can have indented ones of its own.
    if (after_stray_line_ && target_ != nullptr && !belong_together(target_->view(), without_indent(text)))
      end_part();
    return go_on(line, text.substr(1), true);
  }
  if (const std::optional<Head> head = find_head(line); head && starts_part(line, *head)) {
    return start_part(line, *head);
  }
  if (text == kTruncationMark) {
    if (target_ != nullptr) target_->mark_truncated();
    return end_part();
  }
  if (after_stray_line_ || !go_on_without_tab(line)) pass_over(line);
}

bool StderrFormat::go_on_without_tab(const Line& line) {
  const std::string_view text = line.text;
  if (may_follow_journal_split()) {
    if (last_size_ < kJournalLineBytes) go_on(line, " ", false);
    go_on(line, text, false);
  } else if (!text.empty() && may_follow_split(line)) {
    go_on(line, text, false);
  } else if (line.enclosed) {
    go_on(line, text, true);
  } else if (without_indent(text).empty()) {
    ++blank_lines_;
  } else if (line.chunk > 1 || text.starts_with(has_seen_tab_ ? kExpandedTab : "  ")) {
    go_on(line, text.substr(std::min(text.find_first_not_of(' '), kExpandedTab.size())), true);
  } else if (Line bare = {.text = text, .from_syslog = true};
             in_part_ && take_chunk_mark(bare) && bare.chunk > 1) {
    // The syslog header was left out, as by `journalctl -o cat`.
    const bool after_line_break = skip(bare.text, "\t") || !may_follow_split(bare);
    go_on(line, bare.text, after_line_break);
  } else if (const auto rest = after_unknown_envelope(text, prefix_); rest && in_part_) {
    go_on(line, *rest, true);
  } else if (target_ != nullptr && !has_seen_tab_ &&
             (has_lost_tab_ || belong_together(target_->view(), text.substr(text.starts_with(' '))))) {
    has_lost_tab_ = true;
    go_on(line, text.substr(text.starts_with(' ')), true);
  } else {
    return false;
  }
  return true;
}

// Another program's output can land within a statement.
void StderrFormat::pass_over(const Line& line) {
  if (without_indent(line.text).empty()) return;
  // Without --all, journalctl writes this for a line with unusual characters.
  const bool is_left_out = line.text.ends_with("B blob data]") || line.text.ends_with("K blob data]");
  recorder_.not_understood(line.number, line.text, is_left_out ? Obstacle::kJournalLeftOut : Obstacle::kNone);
  after_stray_line_ = target_ != nullptr;
  if (!after_stray_line_) end_part();
}

bool StderrFormat::is_next_chunk(const Line& line) const {
  return line.sequence == last_sequence_ && line.chunk == last_chunk_ + 1;
}

// Whether the server may have ended the last chunk for its size, and not at a line break.
bool StderrFormat::may_follow_split(const Line& line) const {
  // Without sequence numbers a chunk has only its own, which looks like that of a whole message.
  const bool is_unnumbered = line.from_syslog && line.chunk == 0 && last_size_ <= kChunkBytes;
  if (!in_part_ || line.enclosed || !(line.chunk > 1 || is_unnumbered) ||
      line.text.starts_with(kExpandedTab)) {
    return false;
  }
  const std::string_view text = line.text.substr(0, kChunkBytes);
  // Only a word that fills a whole chunk is itself divided.
  const size_t word = is_space(char_at(text, 0)) ? std::min(text.find_first_of(" \t\r", 1), text.size()) : 0;
  return last_size_ + word + kMaxCharacterBytes > kChunkBytes;
}

bool StderrFormat::may_follow_journal_split() const {
  return in_part_ && last_size_ <= kJournalLineBytes && last_size_ + kMaxStrippedSpaces >= kJournalLineBytes;
}

// Without its tab, a line of a statement can look like the start of a message.
bool StderrFormat::starts_part(const Line& line, const Head& head) const {
  if (line.chunk > 1) {
    // Some services write the prefix only before the first part.
    const bool is_bare = head.label.start <= 1 && !may_follow_split(line);
    return !head.label.starts_message() && (!in_part_ || is_bare || shape_of(head.prefix) == prefix_shape_);
  }
  if (!in_part_) return true;
  const char first_byte = class_of_first_byte(head.prefix);
  const char usual_first_byte = class_of_first_byte(prefix_);
  if (line.enclosed || may_follow_split(line) || may_follow_journal_split())
    return first_byte == usual_first_byte;
  // A prefix with padding starts with spaces too.
  if (first_byte == ' ' && usual_first_byte != ' ')
    return !head.prefix.starts_with(kExpandedTab.substr(0, has_seen_tab_ ? 8 : 4));
  return head.prefix.find('\t') == kNotFound || !after_unknown_envelope(line.text, prefix_);
}

void StderrFormat::start_part(const Line& line, const Head& head) {
  end_part();
  in_part_ = true;
  const std::string_view text = line.text.substr(head.label.end);
  if (head.label.starts_message()) {
    start_message(line, head, text);
  } else if (!awaiting_.empty()) {
    start_further_part(head, text, line);
  }
}

void StderrFormat::start_message(const Line& line, const Head& head, std::string_view text) {
  ++messages_;
  prefix_.assign(head.prefix.data(), head.prefix.size());
  if (line.chunk != 0) prefix_shape_ = shape_of(head.prefix);
  const Message message = recorder_.parse(head.label.kind, text);
  if (message.kind == Message::kOther && awaiting_.empty()) return;

  const Fields& fields = prefixes_.read(head.prefix);
  for (size_t i = awaiting_.size(); i-- > 0;) {
    if (awaiting_[i].pid == fields.pid ||
        messages_ - awaiting_[i].message_number > kMaxMessagesBetweenParts) {
      stop_awaiting(i);
    }
  }
  if (message.kind == Message::kOther) return;
  const std::string_view first_line = text.substr(message.text_start);
  if (message.kind == Message::kStatement && line.unterminated && first_line.empty()) {
    return recorder_.not_understood(line.number, line.text);
  }
  Entry* entry = recorder_.start(message, fields, head.prefix, line);
  if (entry == nullptr) return;
  if (entry->has_extras || (entry->phase == Phase::kStatement && may_be_execute(first_line))) {
    entry->holds |= Entry::kPart;
    awaiting_.push_back({entry, fields.pid, messages_});
  }
  collect(*entry, entry->text, first_line, line);
}

void StderrFormat::start_further_part(const Head& head, std::string_view text, const Line& line) {
  if (head.label.kind == Label::kOtherPart) return;
  const Fields& fields = prefixes_.read(head.prefix);
  auto found = std::ranges::find(awaiting_, fields.pid, &Awaiting::pid);
  if (found == awaiting_.end()) {
    // What was taken for a process id may be a line counter.
    constexpr int64_t kMaxParts = 8;
    const int64_t step = int64_t{fields.pid} - (--found)->pid;
    const bool may_be_its = without_indent(head.prefix).empty() || (step >= 0 && step <= kMaxParts);
    if (fields.pid_is_certain || found->message_number != messages_ || !may_be_its) return;
  }
  Entry& entry = *found->entry;
  if (entry.failed && head.label.kind == Label::kLocation) {
    // Only a verbose log has this part, and there the message starts with its SQLSTATE.
    if (char_at(entry.text.view(), 5) == ':') entry.set_sqlstate(entry.text.view().substr(0, 5));
    return;
  }
  if (head.label.kind == Label::kDetail && recorder_.needs_detail(entry) && entry.detail.empty())
    return collect(entry, entry.detail, text, line);
  if (head.label.kind == Label::kContext && recorder_.needs_context(entry) && entry.context.empty())
    return collect(entry, entry.context, text, line);
  if (!entry.needs_statement() && entry.phase != Phase::kStatement) return;
  if (head.label.kind != (entry.needs_statement() ? Label::kStatement : Label::kDetail)) return;
  const std::optional<std::string_view> part = entry.needs_statement() ? text : after_prepare_lead(text);
  if (!part) return;
  entry.has_part = true;
  collect(entry, entry.part, *part, line);
  stop_awaiting(found - awaiting_.begin());
}

void StderrFormat::collect(Entry& entry, BoundedText& target, std::string_view text, const Line& line) {
  entry.holds |= Entry::kText;
  entry_ = &entry;
  target_ = &target;
  // A client's CRLF ends only some lines. The file's ends them all, and the line before.
  all_crlf_ = last_crlf_ && line.crlf;
  recorder_.append(target, {text, line.truncated});
}

void StderrFormat::go_on(const Line& line, std::string_view text, bool after_line_break) {
  if (!in_part_) {
    if (!without_indent(text).empty()) recorder_.not_understood(line.number, line.text);
    return;
  }
  if (target_ == nullptr) return;
  after_stray_line_ = false;
  if (last_crlf_) recorder_.append(*target_, {"\r"});
  for (size_t breaks = std::exchange(blank_lines_, 0) + after_line_break; breaks > 0; --breaks) {
    recorder_.append(*target_, {"\n"});
  }
  recorder_.append(*target_, {text, line.truncated});
  all_crlf_ &= line.crlf || line.unterminated;
}

void StderrFormat::end_part() {
  in_part_ = has_lost_tab_ = after_stray_line_ = false;
  blank_lines_ = 0;
  if (target_ == nullptr) return;
  if (all_crlf_) target_->replace_crlf_by_lf(recorder_.interrupt());
  target_ = nullptr;
  recorder_.queue().release(*std::exchange(entry_, nullptr), Entry::kText);
}

void StderrFormat::lose_part() {
  if (entry_ != nullptr) entry_->lost = true;
  end_part();
}

void StderrFormat::stop_awaiting(size_t index) {
  recorder_.queue().release(*awaiting_[index].entry, Entry::kPart);
  awaiting_.erase(awaiting_.begin() + static_cast<ptrdiff_t>(index));
}

void StderrFormat::finish() {
  end_part();
  while (!awaiting_.empty()) stop_awaiting(0);
}

bool StderrFormat::read_whole(const Line& line, const Record& record) {
  const std::string_view text = record.message.text;
  const std::string_view start = text.substr(0, 2 * kMaxHeadBytes);
  Line first = line;
  first.text = start.substr(0, start.find('\n'));
  first.enclosed = true;
  const std::optional<Head> head = find_head(first);
  if (!head) return false;

  start_part(first, *head);
  if (entry_ != nullptr) {
    Entry& entry = *entry_;
    recorder_.append(*target_, {text.substr(first.text.size()), record.message.truncated});
    if (entry.failed) entry.set_sqlstate(record.fields.sqlstate);
    recorder_.add_extras(entry, record);
    const std::optional<std::string_view> part =
        entry.needs_statement() ? record.statement.text : after_prepare_lead(record.detail.text);
    if ((entry.holds & Entry::kPart) != 0 && part && !part->empty()) {
      entry.has_part = true;
      recorder_.append(entry.part,
                       {*part, (entry.needs_statement() ? record.statement : record.detail).truncated});
      stop_awaiting(awaiting_.size() - 1);
    }
  }
  end_part();
  return true;
}

}  // namespace rk::log
