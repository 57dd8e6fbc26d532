#include "rig/checks/judge.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace oxirig {
namespace {

/// How far `value` is inside the nearer bound; negative outside.
double room(double value, const std::optional<double>& low, const std::optional<double>& high) {
  return std::min(low ? value - *low : INFINITY, high ? *high - value : INFINITY);
}

double rounded(double value, double steps) { return std::round(value * steps) / steps; }

/// `by_ringing` is how far the value may be off for an edge that rang.
void decide(const Reading& reading, const Conditions& conditions, double by_ringing,
            Measurement& measurement) {
  // The last term lets a value that equals its limit on paper pass, whatever rounding has done to either.
  const double inside =
      room(reading.value, measurement.low, measurement.high) + 1e-12 * std::abs(reading.value);
  const double band = kGuardBand * reading.uncertainty;
  if (inside >= band) {
    measurement.outcome = Outcome::pass;
    measurement.marginal = room(reading.value, measurement.marginal_low, measurement.marginal_high) < 0;
  } else if (inside < -band && inside >= -band - by_ringing) {
    measurement.outcome = Outcome::error;
    measurement.note = "ringing on the probes could explain this; shorten their ground leads";
  } else if (inside < -band) {
    measurement.outcome = Outcome::fail;
    const auto first = std::find_if(
        reading.history.begin(), reading.history.end(),
        [&](const Moment& moment) { return room(moment.value, measurement.low, measurement.high) < 0; });
    if (first != reading.history.end()) measurement.at_s = std::max(0.0, first->time_s - conditions.start_s);
  } else {
    measurement.outcome = Outcome::error;
    if (measurement.note.empty())
      measurement.note = fmt::format("too near its limit for this rig to decide, at ± {:.2g}", band);
  }
}

Measurement judge_reading(const std::string& name, Reading reading, const MeasurementInfo& info,
                          const Limit* limit, const Conditions& conditions, double edge_doubt_s) {
  if (reading.state == Reading::State::measured && !std::isfinite(reading.value + reading.uncertainty)) {
    reading = Reading::missing("the result is not a number");
  }
  Measurement measurement{
      .name = name, .unit = info.unit, .expected = reading.expected, .note = reading.note};
  const bool measured = reading.state == Reading::State::measured;
  if (measured) measurement.value = reading.value;
  if (measured && reading.uncertainty > 0) measurement.uncertainty = reading.uncertainty;
  if (measured && limit != nullptr && limit->drift) measurement.drift = limit->drift->of(reading.value);

  const auto bounds = resolve_limit(limit != nullptr ? *limit : Limit(), reading.expected,
                                    info.per_sample_s * conditions.sample_s());
  if (!bounds) {
    if (reading.state != Reading::State::not_applicable && (!measured || reading.note.empty())) {
      measurement.note =
          conditions.stimulus ? "the stimulus does not know this value" : "no stimulus was given";
    }
    return measurement;
  }
  measurement.low = bounds->low;
  measurement.high = bounds->high;
  measurement.marginal_low = bounds->marginal_low;
  measurement.marginal_high = bounds->marginal_high;
  if (measured) {
    decide(reading, conditions, info.per_sample_s * edge_doubt_s, measurement);
  } else if (measurement.has_limit() && reading.state != Reading::State::not_applicable) {
    measurement.outcome = reading.state == Reading::State::missing ? Outcome::fail : Outcome::error;
  }
  return measurement;
}

/// Times from the start of the step, and no more digits than a plot can show.
Series for_record(Series series, double start_s) {
  double largest = 1e-300;
  for (const double value : series.values) largest = std::max(largest, std::abs(value));
  const double steps = std::pow(10, std::clamp(6 - std::floor(std::log10(largest)), 0.0, 20.0));
  for (double& time_s : series.time_s) time_s = rounded(time_s - start_s, 1e4);
  for (double& value : series.values) value = rounded(value, steps);
  return series;
}

}  // namespace

Judgement judge(const Findings& findings, const Limits& limits, const Catalogue& catalogue,
                const Conditions& conditions) {
  Judgement judgement;
  StepRecord& step = judgement.step;
  if (conditions.stimulus) step.stimulus = finger_values(*conditions.stimulus);
  bool failed = false;
  const auto add = [&](const std::string& name, const Reading& reading) {
    const auto limit = limits.find(name);
    const bool limited = limit != limits.end();
    if (!limited && reading.state != Reading::State::measured) return;
    const Measurement& judged = step.measurements.emplace_back(
        judge_reading(name, reading, catalogue.at(name), limited ? &limit->second : nullptr, conditions,
                      findings.edge_doubt_s));
    if (!judged.has_limit()) return;
    step.outcome = worst(step.outcome, judged.outcome);
    failed = failed || judged.outcome == Outcome::fail;
    const bool awaited = judged.outcome == Outcome::fail && !judged.value;
    if (awaited) judgement.awaited.push_back(name);
    if (awaited || reading.wants_more ||
        (judged.outcome == Outcome::error && judged.value && !reading.final_once_broken)) {
      judgement.complete = false;
    }
    if (judged.outcome == Outcome::fail && judged.value && reading.final_once_broken)
      judgement.beyond_hope = true;
  };
  for (const auto& [name, reading] : findings.readings) add(name, reading);
  for (const auto& entry : limits) {
    if (step.find(entry.first) == nullptr) add(entry.first, Reading::unresolved("no check has reported it"));
  }
  if (failed) step.outcome = Outcome::fail;
  for (const Series& series : findings.series) step.series.push_back(for_record(series, conditions.start_s));
  return judgement;
}

}  // namespace oxirig
