#include "reports/comparison/overlay.h"

#include <algorithm>
#include <cmath>
#include <limits>

namespace oxirig {
namespace {

constexpr double kBeatsShown = 4;
constexpr int kLagsPerBeat = 100;

struct Window {
  double begin_s = -std::numeric_limits<double>::infinity();
  double end_s = std::numeric_limits<double>::infinity();
};

const Series* find_series(const StepRecord& step, const std::string& name) {
  const auto found = std::ranges::find(step.series, name, &Series::name);
  const bool usable =
      found != step.series.end() && !found->values.empty() && found->values.size() == found->time_s.size();
  return usable ? &*found : nullptr;
}

/// The variance of the difference between the two, with `before` delayed by `lag_s`.
double mismatch(const Series& before, const Series& after, const Window& window, double lag_s) {
  double count = 0;
  double sum = 0;
  double squares = 0;
  for (size_t i = 0; i < after.time_s.size(); ++i) {
    if (after.time_s[i] < window.begin_s) continue;
    const auto near = std::ranges::lower_bound(before.time_s, after.time_s[i] - lag_s);
    if (near == before.time_s.end()) continue;
    const double difference = after.values[i] - before.values[near - before.time_s.begin()];
    count += 1;
    sum += difference;
    squares += difference * difference;
  }
  return squares / count - std::pow(sum / count, 2);
}

double best_lag_s(const Series& before, const Series& after, const Window& window, double beat_s) {
  const double ends_together_s = after.time_s.back() - before.time_s.back();
  double best_s = ends_together_s;
  double least = std::numeric_limits<double>::infinity();
  for (int i = 0; i <= kLagsPerBeat; ++i) {
    const double lag_s = ends_together_s + beat_s * i / kLagsPerBeat;
    if (const double found = mismatch(before, after, window, lag_s); found < least) {
      least = found;
      best_s = lag_s;
    }
  }
  return best_s;
}

void add_trace(Plot& plot, const Series* series, PlotSeries trace, const Window& window, double lag_s) {
  if (!series) return;
  for (size_t i = 0; i < series->time_s.size(); ++i) {
    const double time_s = series->time_s[i] + lag_s;
    if (time_s < window.begin_s || time_s > window.end_s) continue;
    trace.x.push_back(time_s);
    trace.y.push_back(series->values[i]);
  }
  if (trace.x.size() == 1) trace.style = PlotSeries::Style::dots;
  plot.y_label = series->unit;
  plot.series.push_back(std::move(trace));
}

}  // namespace

std::vector<Plot> overlay_plots(const StepRecord& before, const StepRecord& after) {
  Window beats;
  double lag_s = 0;
  const Series* old_pulse = find_series(before, "ir");
  const Series* new_pulse = find_series(after, "ir");
  const auto rate = after.stimulus.find("pulse_rate_bpm");
  // A ramp or a recording is tied to the start of its step already.
  const bool repeats = rate != after.stimulus.end() && rate->second > 0 &&
                       !after.stimulus.contains("ramp_over_s") && !after.stimulus.contains("recording");
  if (old_pulse && new_pulse && repeats) {
    const double beat_s = 60 / rate->second;
    beats = {new_pulse->time_s.back() - kBeatsShown * beat_s, new_pulse->time_s.back()};
    lag_s = best_lag_s(*old_pulse, *new_pulse, beats, beat_s);
  }

  std::vector<Plot> plots;
  for (const StepRecord* step : {&after, &before}) {
    for (const Series& series : step->series) {
      if (std::ranges::find(plots, series.name, &Plot::title) != plots.end()) continue;
      const bool is_pulse = series.name == "red" || series.name == "ir";
      const Window window = is_pulse ? beats : Window{};
      Plot& plot =
          plots.emplace_back(Plot{.title = series.name, .x_label = "time in the step (s)", .height = 190});
      add_trace(plot, find_series(before, series.name),
                {.style = PlotSeries::Style::dashes,
                 .label = is_pulse && lag_s != 0 ? "old, aligned" : "old",
                 .colour = ink::kAmber},
                window, is_pulse ? lag_s : 0);
      add_trace(plot, find_series(after, series.name), {.label = "new"}, window, 0);
    }
  }
  return plots;
}

}  // namespace oxirig
