#include "rig/checks/uart/readings_diagnosis.h"

#include <fmt/core.h>

#include <cmath>

#include "rig/checks/judge.h"

namespace oxirig {
namespace {

/// Whether the light, as far as the rig has seen it, gives the board no excuse.
bool light_is_right(const Symptoms& is) { return !is.failed("ratio") && !is.failed("pulse_rate_bpm"); }

std::optional<RankedCause> wrong_spo2(const Symptoms& is) {
  const double ratio =
      std::isnan(is.value("reported_ratio")) ? is.value("ratio") : is.value("reported_ratio");
  // Where a colour has no pulse at all, no curve could be right.
  if (ratio < 0.1) return std::nullopt;
  const bool mean_wrong =
      is.broken("spo2_against_counts") || (is.broken("reported_spo2") && light_is_right(is));
  if (mean_wrong && std::isnan(ratio)) {
    return {
        {70,
         {"coefficients",
          fmt::format("The board reports {:.1f} % for a stimulus of {:g} %. Check its calibration, and that "
                      "the stimulus is set to its curve.",
                      is.value("reported_spo2"), is.expected("reported_spo2"))}}};
  }
  if (mean_wrong) {
    return {
        {70,
         {"coefficients",
          fmt::format("The board's own signal gives R = {:.2f}{}, yet it reports {:.1f} %. Check its "
                      "coefficients a and b, and its arithmetic.",
                      ratio, std::abs(ratio - is.expected("ratio")) < 0.04 ? ", as the stimulus asks" : "",
                      is.value("reported_spo2"))}}};
  }
  if (is.broken("spo2_worst_error") && light_is_right(is)) {
    return {
        {72,
         {"arithmetic",
          fmt::format("SpO2 is right on average, but one reading is off by {:+.1f} %. Check the firmware's "
                      "arithmetic and filtering.",
                      is.value("spo2_worst_error"))}}};
  }
  return std::nullopt;
}

std::optional<RankedCause> wrong_rate(const Symptoms& is) {
  const bool against_stimulus =
      is.broken("reported_pulse_rate_bpm") || is.broken("pulse_rate_worst_error_bpm");
  if (!is.broken("pulse_rate_against_counts_bpm") && !(against_stimulus && light_is_right(is)))
    return std::nullopt;
  const double reported = is.value("reported_pulse_rate_bpm");
  const double truth = std::isnan(is.value("pulse_rate_bpm")) ? is.expected("reported_pulse_rate_bpm")
                                                              : is.value("pulse_rate_bpm");
  const bool doubled = std::abs(reported / truth - 2) < 0.2;
  const double shown =
      is.passed("reported_pulse_rate_bpm") ? truth + is.value("pulse_rate_worst_error_bpm") : reported;
  return {{doubled ? 69 : 71,
           {"beat-detection",
            fmt::format("The pulse is {:.1f} bpm, yet the board reports {:.1f}. {}", truth, shown,
                        doubled ? "It seems to count the dicrotic wave as a beat."
                                : "Check its beat detection and time base.")}}};
}

}  // namespace

std::vector<RankedCause> diagnose_readings(const StepRecord& step) {
  const Symptoms is(step);
  std::vector<RankedCause> causes;
  for (const auto& cause : {wrong_spo2(is), wrong_rate(is)}) {
    if (cause) causes.push_back(*cause);
  }
  const bool absent = is.failed("readings_missing") ||
                      (is.failed("reported_spo2") && !is.broken("reported_spo2")) ||
                      (is.failed("reported_pulse_rate_bpm") && !is.broken("reported_pulse_rate_bpm"));
  if (absent && light_is_right(is) && !is.failed("frames_missing") && !is.failed("frames_malformed")) {
    causes.push_back({73,
                      {"no-reading",
                       "Readings are missing or marked invalid while the stimulus has a pulse. Check the "
                       "firmware's beat detection."}});
  }
  if (is.failed("invalid_after_s") || is.failed("stale_readings")) {
    causes.push_back(
        {74,
         {"stale-reading",
          "The board goes on reporting a reading with no finger in it. Check its finger detection."}});
  }
  if (is.broken("startup_s") || is.failed("response_s")) {
    causes.push_back({75,
                      {"slow-reading",
                       "The readings come, but not in time. Check the firmware's averaging and start-up."}});
  }
  return causes;
}

}  // namespace oxirig
