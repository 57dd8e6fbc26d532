// From symptoms to causes, upstream first: a fault in the LED sequence spoils the counts, and bad counts
// spoil everything after them, so within each group only the first cause that fits is given.
#include <fmt/core.h>

#include <cmath>

#include "rig/checks/judge.h"
#include "rig/checks/light_to_time/light_to_time.h"
#include "rig/checks/uart/pleth_readings.h"

namespace oxirig {
namespace {

using MaybeCause = std::optional<RankedCause>;

MaybeCause because(int rank, const char* id, std::string sentence) {
  return RankedCause{rank, {id, std::move(sentence)}};
}

MaybeCause sequence_cause(const Symptoms& is, double nominal_slot_us) {
  const bool red_dark = is.failed("red_count_max") && !is.broken("red_count_max");
  const bool ir_dark = is.failed("ir_count_max") && !is.broken("ir_count_max");
  if (red_dark && ir_dark && is.failed("missing_pulses")) {
    return because(1, "dead",
                   "Neither LED pin pulses. Check the board's power, clock and firmware, and that it sits in "
                   "the fixture.");
  }
  if ((red_dark || ir_dark) && is.failed("missing_pulses")) {
    return because(2, "led-drive",
                   fmt::format("The {} LED's pin never pulses. Check its driver, and the probe on it.",
                               red_dark ? "red" : "infrared"));
  }
  if (is.broken("led_overlaps")) {
    return because(10, "overlap",
                   fmt::format("Both LEDs were on together ({:.0f} in this step). Check the control unit's "
                               "change between slots.",
                               is.value("led_overlaps")));
  }
  if (is.broken("missing_pulses") || is.broken("extra_pulses")) {
    return because(
        11, "led-order",
        fmt::format(
            "The LEDs do not strictly alternate: {:.0f} pulses are missing and {:.0f} extra. Check the "
            "control unit, and whether the board restarts.",
            is.value("missing_pulses"), is.value("extra_pulses")));
  }
  if (!is.failed("sample_rate_hz") && !is.failed("slot_min_us") && !is.failed("slot_max_us"))
    return std::nullopt;
  const double error = 1e6 / (2 * nominal_slot_us) / is.value("sample_rate_hz") - 1;
  const double spread_us = is.value("slot_max_us") - is.value("slot_min_us");
  if (is.failed("sample_rate_hz") && std::abs(error) < 1e-4 && is.passed("slot_min_us") &&
      is.passed("slot_max_us")) {
    return because(12, "figures",
                   "The slots are as long as the board file says, yet its sample rate is another. Check its "
                   "[figures], and the plan's limit on sample_rate_hz.");
  }
  if (is.failed("sample_rate_hz") && spread_us < 0.004 * nominal_slot_us) {
    return because(
        12, "clock",
        fmt::format(
            "The slots are even, but the board's clock runs {:.2f} % {}. Check its oscillator and dividers.",
            100 * std::abs(1 / (1 + error) - 1), error < 0 ? "fast" : "slow"));
  }
  return because(
      12, "slot-timing",
      fmt::format(
          "The slots are uneven, from {:.2f} to {:.2f} µs. The charge step must last until the counter "
          "runs out, and not for a fixed time, or the sampling period follows the light.",
          is.value("slot_min_us"), is.value("slot_max_us")));
}

MaybeCause overflow_cause(const Symptoms& is, double slot_clocks) {
  const bool red = is.value("red_count_max") > 0.98 * slot_clocks;
  const bool ir = is.value("ir_count_max") > 0.98 * slot_clocks;
  if (!is.broken("overflows") || (!red && !ir)) return std::nullopt;
  if (red && ir) {
    return because(
        20, "photodiode",
        "The counter runs out in both colours, so no light is being detected. Check the photodiode, "
        "and that nothing blocks the sensor.");
  }
  return because(20, red ? "red-led" : "ir-led",
                 fmt::format("The counter runs out in {0} only, so no {0} light reaches the photodiode. "
                             "Check the {0} LED and its resistor.",
                             red ? "red" : "infrared"));
}

MaybeCause level_cause(const StepRecord& step) {
  const Symptoms is(step);
  const bool red = is.broken("red_count_min") || is.broken("red_count_max");
  const bool ir = is.broken("ir_count_min") || is.broken("ir_count_max");
  if (!red && !ir) return std::nullopt;
  // How far the middle of a colour's counts is from the middle of its window.
  const auto excess = [&](const std::string& colour) {
    const Measurement* least = step.find(colour + "_count_min");
    if (least == nullptr || !least->low || !least->high) return 0.0;
    return (is.value(colour + "_count_min") + is.value(colour + "_count_max")) /
               (*least->low + *least->high) -
           1;
  };
  const double red_excess = excess("red");
  const double ir_excess = excess("ir");
  if (red && ir && red_excess * ir_excess < 0 && std::abs((1 + red_excess) * (1 + ir_excess) - 1) < 0.08) {
    return because(29, "leds-swapped",
                   "Each colour's counts lie in the other's window. The red and infrared LEDs, or their "
                   "probes, are swapped.");
  }
  if (std::abs(red_excess) < 0.06 && std::abs(ir_excess) < 0.06) {
    return because(41, "count-spike",
                   "The counts are right on the whole, but some leave their window. Check for interference "
                   "and loose contacts.");
  }
  if (red_excess * ir_excess > 0 && std::min(red_excess / ir_excess, ir_excess / red_excess) > 0.5) {
    return because(
        30, "front-end",
        fmt::format(
            "Both colours count {:.0f} % too {}. Check the capacitor, the input threshold, and {}. If a "
            "known good board does the same, level the stimulus again.",
            50 * std::abs(red_excess + ir_excess), red_excess > 0 ? "high" : "low",
            red_excess > 0 ? "for dirt on the sensor" : "for leakage or stray light"));
  }
  const bool blame_red = std::abs(red_excess) > std::abs(ir_excess);
  const double own = blame_red ? red_excess : ir_excess;
  return because(
      30, blame_red ? "red-led" : "ir-led",
      fmt::format(
          "Only {0} counts are off, by {1:+.0f} %, so the {0} LED is too {2}. Check it and its resistor.",
          blame_red ? "red" : "infrared", 100 * own, own > 0 ? "dim" : "bright"));
}

MaybeCause counter_cause(const Symptoms& is) {
  if (is.broken("pulses_unreported")) {
    return because(46, "link-loss",
                   "Some pulses have no frame, although the sequence numbers run on. Check the firmware's "
                   "transmit buffer.");
  }
  if (is.broken("count_error")) {
    return because(
        50, "counter",
        fmt::format(
            "A reported count is {:.0f} clocks away from the pulse on the pin. Check the counter, and "
            "the path from it to the UART.",
            is.value("count_error")));
  }
  if (is.broken("frame_lag")) {
    return because(
        51, "stale-counts",
        fmt::format(
            "Frames carry the counts of {:.0f} sample(s) earlier. Check when the firmware latches them.",
            is.value("frame_lag")));
  }
  return std::nullopt;
}

}  // namespace

std::vector<RankedCause> diagnose_light_to_time(const StepRecord& step, double slot_clocks,
                                                double nominal_slot_s) {
  const Symptoms is(step);
  const MaybeCause sequence = sequence_cause(is, 1e6 * nominal_slot_s);
  const MaybeCause overflow = overflow_cause(is, slot_clocks);
  const MaybeCause level = overflow ? overflow : level_cause(step);
  const bool disordered = sequence && sequence->rank < 12;
  std::vector<RankedCause> causes;
  for (const MaybeCause& cause :
       {sequence, disordered ? std::nullopt : level, sequence ? std::nullopt : counter_cause(is)}) {
    if (cause) causes.push_back(*cause);
  }
  if (is.broken("charge_min_us") && !level && !disordered) {
    causes.push_back(
        *because(35, "charge",
                 fmt::format("The capacitor gets only {:.0f} µs to charge. Check when P_C is driven high.",
                             is.value("charge_min_us"))));
  }
  if (!overflow && !disordered) {
    for (RankedCause& cause : diagnose_pleth(step)) causes.push_back(std::move(cause));
  }
  return causes;
}

}  // namespace oxirig
