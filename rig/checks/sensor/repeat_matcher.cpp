#include "rig/checks/sensor/repeat_matcher.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

namespace oxirig {
namespace {

constexpr size_t kMostKeptSamples = 2048;
/// A repeat waits this long, so that the round of reads that it came from is over.
constexpr double kRepeatWaitsS = 0.03;
/// The first may match an equal sample at the wrong place, and so say nothing of those between.
constexpr double kMatchesToLock = 3;
/// Firmware that repeats fewer than one sample in so many only shows one now and then.
constexpr double kSparseRepeats = 10;

bool is_same_count(double wanted, double read, double lit, bool truncated) {
  const auto fits = [&](double count) {
    return count == wanted ||
           (truncated && wanted >= -32768 && wanted < 65536 && std::fmod(count - wanted, 65536) == 0);
  };
  return std::isnan(wanted) || fits(read) || fits(lit);
}

}  // namespace

Catalogue RepeatMatcher::measurements() {
  return {{"samples_dropped", {}},
          {"samples_wrong", {}},
          {"samples_exchanged", {}},
          {"samples_truncated", {}},
          {"samples_split", {}}};
}

void RepeatMatcher::add_read(const Sample& sample) {
  read_.push_back(sample);
  if (read_.size() <= kMostKeptSamples) return;
  read_.pop_front();
  if (last_ == 0) ++forgotten_;
  if (last_ > 0) --*last_;
}

void RepeatMatcher::add_repeated(const Sample& sample) {
  if (repeated_.size() < 100 * kMostKeptSamples) repeated_.push_back(sample);
}

void RepeatMatcher::advance(double time_s) {
  until_s_ = time_s;
  for (; !repeated_.empty() && repeated_.front().time_s + kRepeatWaitsS + latency_s_ < time_s;
       repeated_.pop_front())
    judge(repeated_.front());
}

/// The first that fits after the last match, or else the latest that does.
std::optional<size_t> RepeatMatcher::find_place(const Sample& wanted, const Slip& slip) const {
  const auto fits = [&](size_t place) {
    const Sample& read = read_[place];
    return is_same_count(slip.exchanged ? wanted.ir : wanted.red, read.red, read.lit_red, slip.truncated) &&
           is_same_count(slip.exchanged ? wanted.red : wanted.ir, read.ir, read.lit_ir, slip.truncated);
  };
  size_t end = read_.size();
  while (end > 0 && read_[end - 1].time_s > wanted.time_s + latency_s_) --end;
  for (size_t place = last_ ? *last_ + 1 : end; place < end; ++place) {
    if (fits(place)) return place;
  }
  for (size_t place = last_ ? std::min(*last_ + 1, end) : end; place-- > 0;) {
    if (fits(place)) return place;
    if (matched_ >= kMatchesToLock && place + 8 < *last_) break;
  }
  return std::nullopt;
}

std::optional<RepeatMatcher::Match> RepeatMatcher::find(const Sample& repeated) const {
  constexpr std::array<Slip, 4> kSlips = {{{false, false}, {true, false}, {false, true}, {true, true}}};
  constexpr size_t kFurthestSplit = 4;
  for (const Slip& slip : kSlips) {
    if (const auto place = find_place(repeated, slip)) return Match{*place, *place, slip};
  }
  for (const Slip& slip : kSlips) {
    const auto red = find_place({.time_s = repeated.time_s, .red = repeated.red}, slip);
    const auto ir = find_place({.time_s = repeated.time_s, .ir = repeated.ir}, slip);
    if (red && ir && std::max(*red, *ir) - std::min(*red, *ir) <= kFurthestSplit)
      return Match{*red, *ir, slip};
  }
  return std::nullopt;
}

void RepeatMatcher::judge(const Sample& repeated) {
  ++heard_;
  const std::optional<Match> match = find(repeated);
  const double time_s = repeated.time_s;
  const bool locked = matched_ >= kMatchesToLock;
  if (!match) {
    // Until then, the repeats may be of samples from before these signals began.
    if (locked) wrong_.add(time_s);
    if (locked) ++passed_over_;
    if (!locked) matched_ = 0;
    if (!locked) last_.reset();
    return;
  }
  const size_t place = std::max(match->red, match->ir);
  if (locked) {
    if (place > *last_)
      dropped_.add(time_s, static_cast<double>(place - *last_ - 1) + std::exchange(forgotten_, 0) -
                               std::exchange(passed_over_, 0));
    exchanged_.add(time_s, match->slip.exchanged ? 1 : 0);
    truncated_.add(time_s, match->slip.truncated ? 1 : 0);
    split_.add(time_s, match->red != match->ir ? 1 : 0);
    longest_lag_s_ = std::max(longest_lag_s_, time_s - read_[place].time_s);
  }
  last_ = locked ? std::max(place, *last_) : place;
  ++matched_;
}

void RepeatMatcher::report(Findings& findings, bool repeats_every_sample) const {
  std::optional<Reading> absent;
  if (matched_ <= kMatchesToLock) {
    const bool unmatched = heard_ > matched_ + 2 * kMatchesToLock;
    absent = unmatched ? Reading::missing("none of the samples on the UART is one that the chip gave")
                       : Reading::not_applicable("the UART repeats no samples, or next to none");
  }
  Tally dropped = dropped_;
  const bool sparse = dropped.count() > kSparseRepeats * matched_ * 0.75;
  if (last_) {
    const double overdue_s = until_s_ - 2 * longest_lag_s_ - 2 * latency_s_ - 0.5;
    const auto first = read_.begin() + static_cast<ptrdiff_t>(*last_) + 1;
    const auto overdue =
        std::count_if(first, read_.end(), [&](const Sample& read) { return read.time_s < overdue_s; });
    dropped.add(read_[*last_].time_s, static_cast<double>(overdue) + forgotten_ - passed_over_);
  }
  findings.add("samples_dropped",
               absent.value_or(repeats_every_sample && !sparse
                                   ? dropped.reading()
                                   : Reading::not_applicable("the UART repeats a sample only now and then")));
  findings.add("samples_wrong", absent.value_or(wrong_.reading()));
  findings.add("samples_exchanged", absent.value_or(exchanged_.reading()));
  findings.add("samples_truncated", absent.value_or(truncated_.reading()));
  findings.add("samples_split", absent.value_or(split_.reading()));
}

}  // namespace oxirig
