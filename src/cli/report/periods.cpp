#include "cli/report/periods.h"

#include <algorithm>
#include <array>
#include <utility>

namespace rk::cli {

using stats::round_down;

int64_t interval_width(int64_t start, int64_t end, int64_t least) {
  // From 10 ms to 50 and 100 and 500 ms; 1, 5, 10, 30 s; 1, 5, 15, 30 min; 1, 3, 6, 12, 24 h. Then it
  // doubles.
  constexpr std::array kFactors = {5, 2, 5, 2, 5, 2, 3, 2, 5, 3, 2, 2, 3, 2, 2, 2};
  int64_t width = 10 * stats::kMillisecond;
  for (size_t step = 0;
       width < least || (round_down(end, width) - round_down(start, width)) / width >= kMaxIntervals; ++step)
    width *= step < kFactors.size() ? kFactors[step] : 2;
  return width;
}

Periods::Piece Periods::encoded(const stats::Period& period) {
  stats::EncodedPeriod made = stats::encode(period, text_hashes_);
  stats::decode_long_texts(made.long_texts, *texts_);
  const size_t size = made.figures.size();
  return {[bytes = std::move(made.figures), span = period.span, texts = texts_](stats::Period& sum,
                                                                                const stats::Parts& parts) {
            stats::decode_figures(
                bytes, span, [&]() -> const stats::LongTexts& { return *texts; }, parts, sum);
          },
          size};
}

// One server can have an hour where another still has its minutes, so a period also joins one that holds its
// middle.
void Periods::place(Slot slot) {
  const auto belong_together = [&](const Slot& first, const Slot& second) {
    return round_down(first.span.start, width_) == round_down(second.span.start, width_) ||
           second.span.start + (second.span.end - second.span.start) / 2 < first.span.end;
  };
  auto at =
      std::ranges::upper_bound(slots_, slot.span.start, {}, [](const Slot& each) { return each.span.start; });
  at = slots_.insert(at, std::move(slot));
  if (at != slots_.begin() && belong_together(at[-1], *at)) --at;
  while (at + 1 != slots_.end() && belong_together(*at, at[1])) {
    at->span.add(at[1].span);
    at->span.recorded = std::min(at->span.recorded, at->span.end - at->span.start);
    std::ranges::move(at[1].pieces, std::back_inserter(at->pieces));
    at->is_compact &= at[1].pieces.empty();
    slots_.erase(at + 1);
  }
}

void Periods::add(const stats::Period& period) {
  add(period.span, period.accounts.empty() ? std::nullopt : std::optional(encoded(period)));
}

void Periods::add(stats::Span span, std::optional<Piece> piece) {
  Slot slot{span, {}};
  if (piece) bytes_ += slot.pieces.emplace_back(std::move(*piece)).bytes;
  place(std::move(slot));
  if (bytes_ > room_) make_room();
}

void Periods::widen(int64_t width) {
  if (std::exchange(width_, width) == width) return;
  for (Slot& slot : std::exchange(slots_, {})) place(std::move(slot));
}

void Periods::compact(size_t index) {
  stats::Period period = at(index, stats::Parts::all());
  period.shrink(most_accounts);
  Slot& slot = slots_[index];
  for (const Piece& piece : std::exchange(slot.pieces, {})) bytes_ -= piece.bytes;
  bytes_ += slot.pieces.emplace_back(encoded(period)).bytes;
  slot.is_compact = true;
}

void Periods::make_room() {
  constexpr size_t kLeastAccounts = 100;
  for (size_t index = 0; index < size(); ++index) {
    if (!slots_[index].is_compact) compact(index);
  }
  while (bytes_ > kMaxBytes / 4 * 3 && most_accounts > kLeastAccounts) {
    most_accounts /= 2;
    for (size_t index = 0; index < size(); ++index) compact(index);
  }
  room_ = std::max(kMaxBytes, bytes_ / 3 * 4);
}

void Periods::add_to(stats::Period& sum, size_t index, const stats::Parts& parts) {
  stats::Span span = sum.span;
  span.add(slots_[index].span);
  for (const Piece& piece : slots_[index].pieces) piece.add_to(sum, parts);
  sum.span = span;
}

}  // namespace rk::cli
