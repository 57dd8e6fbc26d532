#include "rig/signal/pleth/by_phase.h"

#include <algorithm>

#include "rig/signal/pleth/filters.h"

namespace oxirig {
namespace {

/// Of a beat, at each end of a stretch, where smoothing bends the light.
constexpr double kUnsettledShare = 3.0 / 64;

}  // namespace

void sample_evenly(const std::vector<double>& time_s, const std::vector<double>& values, double first_s,
                   double step_s, std::span<double> out) {
  auto next = static_cast<size_t>(std::upper_bound(time_s.begin(), time_s.end(), first_s) - time_s.begin());
  next = std::clamp<size_t>(next, 1, time_s.size() - 1);
  for (size_t i = 0; i < out.size(); ++i) {
    const double at_s = first_s + step_s * static_cast<double>(i);
    while (next + 1 < time_s.size() && time_s[next] < at_s) ++next;
    const double share = std::clamp((at_s - time_s[next - 1]) / (time_s[next] - time_s[next - 1]), 0.0, 1.0);
    out[i] = values[next - 1] + share * (values[next] - values[next - 1]);
  }
}

ByPhase::ByPhase(const Stretch& stretch, const std::vector<double>& light,
                 const std::vector<double>& upstrokes_s, double lead_s, size_t phases)
    : phases_(phases) {
  const auto whole = static_cast<double>(phases);
  const auto append = [&](double first_s, double step_s, size_t count) {
    light_.resize(light_.size() + count);
    sample_evenly(stretch.time_s, light, first_s + lead_s, step_s, std::span(light_).last(count));
  };
  const auto step_s = [&](size_t beat) { return (upstrokes_s[beat + 1] - upstrokes_s[beat]) / whole; };
  const auto steps_in = [&](double seconds, double step) {
    return static_cast<size_t>(std::clamp(seconds / step - kUnsettledShare * whole, 0.0, whole));
  };
  const size_t last = upstrokes_s.size() - 2;
  first_ = steps_in(upstrokes_s.front() - stretch.time_s.front(), step_s(0));
  append(upstrokes_s.front() - step_s(0) * static_cast<double>(first_), step_s(0), first_);
  for (size_t beat = 0; beat <= last; ++beat) append(upstrokes_s[beat], step_s(beat), phases);
  append(upstrokes_s.back(), step_s(last),
         steps_in(stretch.time_s.back() - upstrokes_s.back(), step_s(last)));
  baseline_ = baseline_under(light_, phases);
}

void ByPhase::absorption(size_t beat, std::span<double> out) const {
  const size_t from = first_ + beat * phases_;
  for (size_t i = 0; i < out.size(); ++i) out[i] = 1 - light_[from + i] / baseline_[from + i];
}

}  // namespace oxirig
