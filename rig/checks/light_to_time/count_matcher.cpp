#include "rig/checks/light_to_time/count_matcher.h"

#include <algorithm>
#include <cmath>

#include "rig/signal/pleth/filters.h"

namespace oxirig {
namespace {

constexpr size_t kFingerprint = 96;
constexpr size_t kLookAhead = 12;
constexpr double kLongestLag = 64;
constexpr size_t kLagRun = 24;
/// A port's time stamps reach the capture's clock through the analyzer's own delay, so they can seem this
/// early.
constexpr double kStampSlackS = 0.15;
constexpr size_t kMaxWaiting = 50'000;

}  // namespace

void CountComparison::add(double count, double pulse, bool is_wrong) {
  pairs += 1;
  wrong += is_wrong ? 1 : 0;
  negative += count < 0 ? 1 : 0;
  reported += count;
  pulses += pulse;
  error_squares += (count - pulse) * (count - pulse);
  worst_error = std::max(worst_error, std::abs(count - pulse));
  const auto bits = [](double value) { return static_cast<uint64_t>(std::clamp(value, 0.0, 1e18)); };
  reported_always &= bits(count);
  reported_ever |= bits(count);
  pulses_always &= bits(pulse);
  pulses_ever |= bits(pulse);
}

std::optional<int64_t> CountMatcher::add(const CountFrame& frame) {
  double step = 1;
  if (last_frame_ && frame.sequence && last_frame_->frame.sequence) {
    step = *frame.sequence - *last_frame_->frame.sequence;
    if (settings_.sequence_modulus > 0)
      step -= settings_.sequence_modulus * std::floor(step / settings_.sequence_modulus);
    if (step == 0) return std::nullopt;
    // A board that restarts its numbers has not skipped more frames than there was time for.
    const double elapsed = (frame.time_s - last_frame_->frame.time_s) / settings_.period_s;
    if (step < 0 || step > elapsed + settings_.latency_s / settings_.period_s + 64)
      step = std::max(1.0, std::round(elapsed));
  }
  last_frame_ = {last_frame_ ? last_frame_->number + static_cast<int64_t>(step) : 0, frame};
  if (frames_.size() < kMaxWaiting) frames_.push_back(*last_frame_);
  return last_frame_->number;
}

void CountMatcher::advance(double until_s, double clock_hz) {
  clock_hz_ = clock_hz;
  work(until_s, false);
  const double oldest_s = (frames_.empty() ? until_s : frames_.front().frame.time_s) - settings_.latency_s -
                          kLongestLag * settings_.period_s - kStampSlackS;
  while (!pairs_.empty() && (pairs_.front().end_s < oldest_s || pairs_.size() > kMaxWaiting))
    pairs_.pop_front();
}

void CountMatcher::flush(double until_s, double clock_hz) {
  clock_hz_ = clock_hz;
  work(until_s, true);
}

void CountMatcher::work(double until_s, bool flushing) {
  const double slack_s = settings_.timed || flushing ? 0 : kStampSlackS;
  size_t ready = 0;
  while (ready < frames_.size() && frames_[ready].frame.time_s + slack_s <= until_s) ++ready;
  if (!offset_) {
    // Through a port, the first frames may describe pulses from before the capture.
    const size_t wanted = kFingerprint + static_cast<size_t>(settings_.latency_s / settings_.period_s);
    if (ready == 0 || (ready < wanted && !flushing)) return;
    const size_t last = std::min(ready, wanted);
    offset_ = best_offset(last - std::min(last, kFingerprint), last);
    if (offset_) find_skews(last - std::min(last, kFingerprint), last);
    if (!offset_) frames_.erase(frames_.begin(), frames_.begin() + static_cast<ptrdiff_t>(ready));
  }
  for (; offset_ && ready > (flushing ? 0 : kLookAhead); --ready) {
    ++since_search_;
    if (error_of(frames_.front(), *offset_).value_or(0) > settings_.tolerance) follow_slip(ready);
    compare_first();
    frames_.pop_front();
  }
}

/// An error that every pulse of a colour shares may be its driver's or its probe's, and does R no harm.
void CountMatcher::find_skews(size_t first, size_t last) {
  std::array<std::vector<double>, 2> excesses;
  for (size_t i = first; i < last; ++i) {
    const PulsePair* pair = pair_numbered(frames_[i].number + *offset_);
    if (pair == nullptr) continue;
    excesses[0].push_back(pair->red_s * clock_hz_ - frames_[i].frame.red);
    excesses[1].push_back(pair->ir_s * clock_hz_ - frames_[i].frame.ir);
  }
  for (size_t colour = 0; colour < 2 && !excesses[0].empty(); ++colour) {
    const double middle = (quantile(excesses.at(colour), 0.2) + quantile(excesses.at(colour), 0.8)) / 2;
    skews_.at(colour) = std::clamp(middle, -settings_.most_skew, settings_.most_skew);
  }
}

const PulsePair* CountMatcher::pair_numbered(int64_t number) const {
  if (pairs_.empty() || number < pairs_.front().number || number > pairs_.back().number) return nullptr;
  const auto guess = static_cast<size_t>(number - pairs_.front().number);
  if (guess < pairs_.size() && pairs_[guess].number == number) return &pairs_[guess];
  const auto found = std::partition_point(pairs_.begin(), pairs_.end(),
                                          [&](const PulsePair& pair) { return pair.number < number; });
  return found->number == number ? &*found : nullptr;
}

std::optional<double> CountMatcher::error_of(const Numbered& frame, int64_t offset) const {
  const PulsePair* pair = pair_numbered(frame.number + offset);
  if (pair == nullptr) return std::nullopt;
  return std::max(std::abs(frame.frame.red + skews_[0] - pair->red_s * clock_hz_),
                  std::abs(frame.frame.ir + skews_[1] - pair->ir_s * clock_hz_));
}

/// How unlike frames [first, last) and their pulses are, with any constant error left aside so that a faulty
/// counter is still paired with the right pulses.
double CountMatcher::misfit(size_t first, size_t last, int64_t offset) const {
  std::array<double, 2> sums{};
  double squares = 0;
  double count = 0;
  for (size_t i = first; i < last; ++i) {
    const PulsePair* pair = pair_numbered(frames_[i].number + offset);
    if (pair == nullptr) continue;
    const double red = frames_[i].frame.red - pair->red_s * clock_hz_;
    const double ir = frames_[i].frame.ir - pair->ir_s * clock_hz_;
    sums = {sums[0] + red, sums[1] + ir};
    squares += red * red + ir * ir;
    ++count;
  }
  if (2 * count < static_cast<double>(last - first) || count == 0) return INFINITY;
  const double bias = (sums[0] * sums[0] + sums[1] * sums[1]) / (count * count);
  // A little of the bias breaks ties where the counts have no noise.
  return squares / count - bias + 1e-4 * std::min(bias, 100 * settings_.tolerance * settings_.tolerance);
}

std::optional<int64_t> CountMatcher::best_offset(size_t first, size_t last) const {
  const Numbered& newest = frames_[last - 1];
  const double latest_s = newest.frame.time_s + (settings_.timed ? 0 : kStampSlackS);
  const double earliest_s = newest.frame.time_s - settings_.latency_s - kLongestLag * settings_.period_s;
  std::optional<int64_t> best;
  double least = INFINITY;
  for (auto pair = pairs_.rbegin(); pair != pairs_.rend() && pair->end_s >= earliest_s; ++pair) {
    if (pair->end_s > latest_s) continue;
    const double candidate = misfit(first, last, pair->number - newest.number);
    // On a pin, a longer lag has to be clearly better than the plain reading, and by more than rounding.
    const double to_beat = settings_.timed ? 0.7 * least - 0.05 * std::pow(settings_.tolerance, 2) : least;
    if (candidate >= to_beat) continue;
    least = candidate;
    best = pair->number - newest.number;
  }
  return best;
}

/// The first frame does not fit. If the next ones fit another offset, pulses went unreported; if not, it is
/// wrong.
void CountMatcher::follow_slip(size_t ready) {
  const size_t count = std::min(ready, kLookAhead);
  const auto all_fit = [&](int64_t offset, size_t first) {
    return std::all_of(frames_.begin() + static_cast<ptrdiff_t>(first),
                       frames_.begin() + static_cast<ptrdiff_t>(count), [&](const Numbered& frame) {
                         return error_of(frame, offset).value_or(INFINITY) <= settings_.tolerance;
                       });
  };
  if (count < kLookAhead || all_fit(*offset_, 1)) return;
  std::vector<int64_t> candidates = {*offset_ + 1, *offset_ + 2, *offset_ - 1};
  if (since_search_ >= kFingerprint) {
    since_search_ = 0;
    if (const auto found = best_offset(0, count)) candidates.push_back(*found);
  }
  for (const int64_t candidate : candidates) {
    if (!all_fit(candidate, 0)) continue;
    unreported_.add(frames_.front().frame.time_s, static_cast<double>(std::abs(candidate - *offset_)));
    offset_ = candidate;
    return;
  }
}

void CountMatcher::compare_first() {
  const Numbered& first = frames_.front();
  const PulsePair* pair = pair_numbered(first.number + *offset_);
  if (pair == nullptr) return;
  errors_.add(pair->end_s, *error_of(first, *offset_));
  const auto compare = [&](size_t colour, double count, double PulsePair::*width_s) {
    const auto fits = [&](const PulsePair* one) {
      return one != nullptr &&
             std::abs(count + skews_.at(colour) - one->*width_s * clock_hz_) <= settings_.tolerance;
    };
    const bool is_wrong = !fits(pair);
    comparisons_.at(colour).add(count, pair->*width_s * clock_hz_, is_wrong);
    if (is_wrong && (fits(pair_numbered(pair->number - 1)) || fits(pair_numbered(pair->number + 1))))
      ++comparisons_.at(colour).of_a_neighbour;
  };
  compare(0, first.frame.red, &PulsePair::red_s);
  compare(1, first.frame.ir, &PulsePair::ir_s);
  lags_.push_back(std::clamp(std::floor((first.frame.time_s - pair->end_s) / settings_.period_s + 0.05), 0.0,
                             kLongestLag - 1));
  if (lags_.size() < kLagRun) return;
  worst_lag_ = std::max(worst_lag_.value_or(0), quantile(lags_, 0.45));
  lags_.clear();
}

std::optional<double> CountMatcher::typical_lag() const {
  // A few frames can fit the wrong pulses by chance.
  if (lags_.size() < kLookAhead) return worst_lag_;
  return std::max(worst_lag_.value_or(0), quantile(lags_, 0.45));
}

}  // namespace oxirig
