#include "core/stats/period/encoding.h"

#include <bit>
#include <cstring>

namespace rk::stats {
namespace {

constexpr size_t kLongestInlineText = 100;
constexpr uint64_t kIsTransaction = 1, kIsConfirmed = 2;
// No figure but a trace id comes near this, so arithmetic on a few of them is safe.
constexpr uint64_t kTooLarge = uint64_t{1} << 60;

constexpr bool is_moment(size_t figure) {
  return figure == kLastSeen || figure == kFirstSeen || figure == kTraceRank;
}

class Writer {
 public:
  void number(uint64_t value) {
    for (; value >= 0x80; value >>= 7) bytes.push_back(static_cast<char>(value | 0x80));
    bytes.push_back(static_cast<char>(value));
  }

  void word(uint64_t value) { bytes.append(reinterpret_cast<const char*>(&value), sizeof value); }

  void block(std::string_view content) {
    number(content.size());
    bytes += content;
  }

  // A moment is short as its distance from the period's start, with the sign in the lowest bit. 0 stays 0.
  void figure(size_t figure, int64_t value, Time start) {
    const int64_t distance = plus(value, -start);
    number(is_moment(figure) && value != 0 ? (static_cast<uint64_t>(distance) << 1 ^ (distance >> 63)) + 1
                                           : value);
  }

  std::string bytes;
};

// After the first fault it gives zeros.
class Reader {
 public:
  explicit Reader(std::string_view bytes, bool& has_failed) : rest_(bytes), has_failed_(has_failed) {}

  bool has_more() const { return !rest_.empty() && !has_failed_; }

  uint64_t number() {
    uint64_t value = 0;
    for (size_t at = 0; at < std::min<size_t>(rest_.size(), 10); ++at) {
      value |= static_cast<uint64_t>(rest_[at] & 0x7F) << (7 * at);
      if ((rest_[at] & 0x80) == 0) {
        rest_.remove_prefix(at + 1);
        return value;
      }
    }
    return fail();
  }

  uint64_t below(uint64_t limit) {
    const uint64_t value = number();
    return value < limit ? value : fail();
  }

  uint64_t word() {
    uint64_t value = 0;
    if (const std::string_view taken = take(sizeof value); !taken.empty())
      std::memcpy(&value, taken.data(), sizeof value);
    return value;
  }

  std::string_view take(uint64_t size) {
    if (size > rest_.size()) size = fail();
    const std::string_view taken = rest_.substr(0, size);
    rest_.remove_prefix(size);
    return taken;
  }

  Reader block() { return Reader(take(number()), has_failed_); }

  int64_t figure(size_t figure, Time start) {
    if (figure > kTraceRank) return static_cast<int64_t>(number());
    const uint64_t value = below(kTooLarge);
    if (!is_moment(figure) || value == 0) return static_cast<int64_t>(value);
    return plus(start, static_cast<int64_t>((value - 1) >> 1 ^ -((value - 1) & 1)));
  }

  uint64_t fail() {
    has_failed_ = true;
    return 0;
  }

 private:
  std::string_view rest_;
  bool& has_failed_;
};

class Encoder {
 public:
  Encoder(Time start, std::unordered_set<uint64_t>& stored) : start_(start), stored_(stored) {}

  void add(const Key& key, const Account& account) {
    Writer body;
    body.number(account.text.encoding);
    body.number(index_of(account.text.bytes));
    write_figures(body, account.figures);
    body.block(latencies_of(account));
    for (uint8_t kind = 0; kind < kDetailKinds; ++kind) body.block(details_of(account, DetailKind{kind}));
    accounts_.number(key.is_transaction * kIsTransaction | account.text.is_confirmed * kIsConfirmed);
    accounts_.number(key.database);
    accounts_.word(key.fingerprint);
    accounts_.block(body.bytes);
  }

  EncodedPeriod finish() {
    Writer all;
    all.block(texts_.bytes);
    return {all.bytes + accounts_.bytes, std::move(long_texts_.bytes)};
  }

 private:
  size_t index_of(std::string_view text) {
    const auto [place, is_new] = indexes_.try_emplace(text, indexes_.size());
    if (is_new && text.size() <= kLongestInlineText) {
      texts_.number(text.size() + 1);
      texts_.bytes += text;
    } else if (is_new) {
      const uint64_t hash = hash_of(text);
      texts_.number(0);
      texts_.word(hash);
      if (stored_.insert(hash).second) long_texts_.block(text);
    }
    return place->second;
  }

  void write_figures(Writer& out, const Figures& figures) const {
    uint64_t present = 0;
    for (size_t figure = 0; figure < kTraceRank; ++figure)
      present |= uint64_t{figures[figure] != 0} << figure;
    out.number(present);
    for (; present != 0; present &= present - 1)
      out.figure(std::countr_zero(present), figures[std::countr_zero(present)], start_);
  }

  // The first bucket in use and the counts from there. A 0 is followed by the number of further empty ones.
  static std::string latencies_of(const Account& account) {
    Writer out;
    size_t next = 0;
    for (size_t bucket = 0; bucket < account.latencies.size(); ++bucket) {
      if (account.latencies[bucket] == 0) continue;
      if (bucket > next) {
        out.number(0);
        out.number(bucket - next - 1);
      }
      out.number(account.latencies[bucket]);
      next = bucket + 1;
    }
    return std::move(out.bytes);
  }

  std::string details_of(const Account& account, DetailKind kind) {
    Writer out;
    for (const Detail* detail : account.details_of(kind)) {
      out.number(index_of(detail->label) << 1 | (detail->subject != 0));
      if (detail->subject != 0) out.word(detail->subject);
      for (const Figure figure : figures_of(kind)) out.figure(figure, detail->figures[figure], start_);
    }
    return std::move(out.bytes);
  }

  Time start_;
  std::unordered_set<uint64_t>& stored_;
  std::unordered_map<std::string_view, size_t> indexes_;
  Writer texts_, long_texts_, accounts_;
};

class Decoder {
 public:
  Decoder(Time start, const std::function<const LongTexts&()>& long_texts, const Parts& parts)
      : start_(start), long_texts_(long_texts), parts_(parts) {}

  void read(Reader in, Period& sum) {
    for (Reader list = in.block(); list.has_more();) {
      const uint64_t size = list.number();
      texts_.push_back(size > 0 ? StoredText{list.take(size - 1)} : StoredText{{}, list.word(), true});
    }
    while (in.has_more()) {
      const uint64_t flags = in.number();
      const auto database = static_cast<uint32_t>(in.below(uint64_t{1} << 32));
      const Key key{in.word(), database, (flags & kIsTransaction) != 0};
      const Reader body = in.block();
      if (body.has_more() && parts_.has(key))
        read_account(body, (flags & kIsConfirmed) != 0, sum.accounts[key]);
    }
  }

 private:
  struct StoredText {
    std::string_view bytes;
    uint64_t hash = 0;  // Of a short one, once it is needed.
    bool is_long = false;
  };

  StoredText& text_at(uint64_t index, Reader& in) {
    if (index >= texts_.size()) {
      in.fail();
      return none_;
    }
    StoredText& text = texts_[index];
    if (text.is_long && text.bytes.empty()) {
      const LongTexts& known = long_texts_();
      if (const auto found = known.find(text.hash); found != known.end()) text.bytes = found->second;
    } else if (text.hash == 0) {
      text.hash = hash_of(text.bytes);
    }
    return text;
  }

  void read_account(Reader in, bool is_confirmed, Account& account) {
    const auto encoding = static_cast<uint8_t>(in.below(256));
    const uint64_t text = in.number();
    if (parts_.texts && account.text.can_improve())
      account.text.offer(text_at(text, in).bytes, is_confirmed, encoding);
    Figures figures;
    for (uint64_t present = in.below(uint64_t{1} << kTraceRank); present != 0; present &= present - 1)
      figures[std::countr_zero(present)] = in.figure(std::countr_zero(present), start_);
    account.figures.add(figures);
    if (const Reader latencies = in.block(); parts_.latencies && latencies.has_more())
      read_latencies(latencies, account.counts());
    for (uint8_t kind = 0; parts_.detail_kinds >> kind != 0 && kind < kDetailKinds; ++kind) {
      const Reader details = in.block();
      if (parts_.has(DetailKind{kind})) read_details(details, DetailKind{kind}, account);
    }
  }

  static void read_latencies(Reader in, int64_t* counts) {
    for (size_t bucket = 0; in.has_more(); ++bucket) {
      const auto count = static_cast<int64_t>(in.below(kTooLarge));
      if (count == 0) bucket += in.below(kBuckets);
      if (bucket >= kBuckets) return static_cast<void>(in.fail());
      counts[bucket] = plus(counts[bucket], count);
    }
  }

  void read_details(Reader in, DetailKind kind, Account& account) {
    for (Figures figures; in.has_more();) {
      const uint64_t head = in.number();
      const uint64_t subject = (head & 1) != 0 ? in.word() : 0;
      for (const Figure figure : figures_of(kind)) figures[figure] = in.figure(figure, start_);
      const StoredText& label = text_at(head >> 1, in);
      // Without its label it would be misread, so it is left to the unlisted rest.
      if (label.is_long && label.bytes.empty() && kind != kPlan) continue;
      Detail& detail = account.detail(kind, subject, label.bytes, label.hash);
      if (detail.label.empty()) detail.label = label.bytes;
      detail.figures.add(figures);
    }
  }

  Time start_;
  const std::function<const LongTexts&()>& long_texts_;
  const Parts& parts_;
  std::vector<StoredText> texts_;
  StoredText none_;
};

}  // namespace

EncodedPeriod encode(const Period& period, std::unordered_set<uint64_t>& stored) {
  std::vector<Key> keys;
  keys.reserve(period.accounts.size());
  for (const auto& [key, account] : period.accounts) keys.push_back(key);
  std::sort(keys.begin(), keys.end());
  Encoder encoder(period.span.start, stored);
  for (const Key& key : keys) encoder.add(key, period.accounts.at(key));
  return encoder.finish();
}

bool decode_long_texts(std::string_view bytes, LongTexts& texts) {
  bool has_failed = false;
  for (Reader in(bytes, has_failed); in.has_more();) {
    const std::string_view text = in.take(in.number());
    texts.try_emplace(hash_of(text), text);
  }
  return !has_failed;
}

bool decode_figures(std::string_view bytes, const Span& span,
                    const std::function<const LongTexts&()>& long_texts, const Parts& parts, Period& sum) {
  bool has_failed = false;
  sum.span.add(span);
  Decoder(span.start, long_texts, parts).read(Reader(bytes, has_failed), sum);
  return !has_failed;
}

}  // namespace rk::stats
