#include "rig/links/sensors/rate_fit.h"

#include <algorithm>
#include <cmath>

namespace oxirig {

void RateFit::add(double time_s, double samples) {
  if (open_.points == 0) first_s_ = time_s;
  ++open_.points;
  open_.seconds = time_s - first_s_;
  const double time_step = time_s - mean_s_;
  const double count_step = samples - mean_count_;
  mean_s_ += time_step / open_.points;
  mean_count_ += count_step / open_.points;
  open_.time_time += time_step * (time_s - mean_s_);
  open_.time_count += time_step * (samples - mean_count_);
  open_.count_count += count_step * (samples - mean_count_);
}

void RateFit::break_run() {
  closed_ = {closed_.points + std::max(0.0, open_.points - 1), seconds(), closed_.time_time + open_.time_time,
             closed_.time_count + open_.time_count, closed_.count_count + open_.count_count};
  open_ = {};
  mean_s_ = mean_count_ = 0;
}

std::optional<Estimate> RateFit::estimate() const {
  RateFit all = *this;
  all.break_run();
  const Sums& sums = all.closed_;
  if (sums.points < 3 || sums.time_time <= 0 || sums.time_count <= 0) return std::nullopt;
  const double rate_hz = sums.time_count / sums.time_time;
  const double variance = std::max(0.0, sums.count_count - rate_hz * sums.time_count) / (sums.points - 1);
  // Polling beats against the chip's clock, so neighbouring points err alike, and only a few count as
  // independent.
  constexpr double kIndependentPoints = 8;
  return Estimate{rate_hz,
                  std::sqrt(variance / sums.time_time * std::max(1.0, sums.points / kIndependentPoints))};
}

}  // namespace oxirig
