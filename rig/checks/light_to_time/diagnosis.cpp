// From symptoms to causes, upstream first: a fault in the LED sequence spoils the counts, and bad counts
// spoil everything after them, so within each group only the first cause that fits is given.
#include <fmt/core.h>

#include <cmath>
#include <optional>

#include "rig/checks/judge.h"
#include "rig/checks/light_to_time/count_errors.h"
#include "rig/checks/light_to_time/level_causes.h"
#include "rig/checks/light_to_time/light_to_time.h"
#include "rig/checks/uart/pleth_readings.h"

namespace oxirig {
namespace {

using MaybeCause = std::optional<RankedCause>;

MaybeCause because(int rank, const char* id, std::string sentence) {
  return RankedCause{rank, {id, std::move(sentence)}};
}

MaybeCause still_pin_cause(const Symptoms& is, double slot_clocks) {
  const bool red_still = is.failed("red_count_max") && !is.broken("red_count_max");
  const bool ir_still = is.failed("ir_count_max") && !is.broken("ir_count_max");
  for (const auto& [pin, colour] :
       {std::pair{"red_pin_active_pct", "red"}, std::pair{"ir_pin_active_pct", "infrared"}}) {
    if (is.value(pin) > 99 && is.failed("missing_pulses"))
      return because(2, "led-stuck-on",
                     fmt::format("The {} LED's pin stays active, so that LED is never put out. Check the pin "
                                 "for a short to the supply, and whether the control unit has stopped.",
                                 colour));
  }
  // A pulse within the other colour's begins no slot, and so has no count.
  const bool is_hidden = is.broken("led_overlaps") &&
                         std::min(is.value("red_pin_active_pct"), is.value("ir_pin_active_pct")) > 1;
  if (!is.failed("missing_pulses") || (!red_still && !ir_still) || is_hidden) return std::nullopt;
  if (!red_still || !ir_still) {
    return because(2, "led-drive",
                   fmt::format("The {} LED's pin never pulses. Check it for a short to ground or an open "
                               "joint, its driver, and the probe on it.",
                               red_still ? "red" : "infrared"));
  }
  if (is.value("reported_count_max") < 0.01 * slot_clocks) {
    return because(
        1, "capacitor-empty",
        "The board runs, but every count is next to nothing, so the LEDs go off at once. The capacitor is "
        "shorted, missing or never charged, or the photodiode is shorted or the wrong way round.");
  }
  if (is.value("reported_count_max") > 0)
    return because(1, "led-drive",
                   "The board sends counts, but neither LED pin pulses. Check the two pins for a short to "
                   "ground or to each other, and their drivers.");
  return because(1, "dead",
                 "Neither LED pin pulses. Check the board's power, clock and firmware, and that it sits in "
                 "the fixture.");
}

MaybeCause order_cause(const Symptoms& is) {
  const bool are_alike = std::abs(is.value("red_pin_active_pct") / is.value("ir_pin_active_pct") - 1) < 0.4;
  if (is.broken("led_overlaps") && is.value("shared_edges_pct") > 20 && are_alike) {
    return because(3, "pins-bridged",
                   fmt::format("The two LED pins rise and fall together{}. Check for a solder bridge between "
                               "them, or firmware that drives both.",
                               is.value("shared_edges_pct") > 90 ? "" : " for part of the time"));
  }
  // A sound pin is active for at most its own slot, which is half of the time.
  const auto is_long = [&](const char* pin) { return is.value(pin) > 45 && is.value("led_overlaps") > 20; };
  const bool red_long = is_long("red_pin_active_pct");
  const bool ir_long = is_long("ir_pin_active_pct");
  if (is.broken("led_overlaps") && (red_long || ir_long)) {
    const char* pins = red_long && ir_long ? "Both LED pins are"
                       : red_long          ? "The red LED's pin is"
                                           : "The infrared LED's pin is";

    return because(
        4, "pin-inverted",
        fmt::format(
            "{} active for half of the time or more, and through the other colour's slot. That fits an "
            "inverted pin, "
            "and one that is put out too late or sticks. Check its polarity, or the board file's active_low.",
            pins));
  }
  if (is.broken("led_overlaps")) {
    return because(10, "overlap",
                   fmt::format("Both LEDs were on together ({:.0f} in this step). Check the control unit's "
                               "change between slots, and for a pin that falls slowly or touches the other.",
                               is.value("led_overlaps")));
  }
  const double missing = is.value("missing_pulses");
  const double extra = is.value("extra_pulses");
  if (!is.broken("missing_pulses") && !is.broken("extra_pulses")) return std::nullopt;
  if (missing == 0)
    return because(11, "led-order",
                   fmt::format("An LED pin has {:.0f} extra pulses or breaks, too long to be a probe's "
                               "glitch. Check the control unit for a runt, and the comparator for chatter.",
                               extra));
  if (extra > 0)
    return because(11, "led-order",
                   fmt::format("The LEDs do not strictly alternate: {:.0f} pulses are missing and {:.0f} "
                               "extra. Check the control unit's order of slots.",
                               missing, extra));
  if (is.value("frames_missing") > 0.25 * missing)
    return because(11, "stall",
                   fmt::format("The LEDs and the frames stop together, for {:.0f} slots in all. The board "
                               "stalls or restarts: check its clock, supply, reset line and firmware.",
                               missing));
  return because(11, "led-order",
                 fmt::format("{:.0f} LED pulses are missing while the board runs on. Check the control unit, "
                             "and that pin's joint.",
                             missing));
}

MaybeCause timing_cause(const Symptoms& is, double nominal_slot_us) {
  if (!is.failed("sample_rate_hz") && !is.failed("slot_min_us") && !is.failed("slot_max_us"))
    return std::nullopt;
  const double speed = is.value("sample_rate_hz") * 2e-6 * nominal_slot_us - 1;
  const double spread_us = is.value("slot_max_us") - is.value("slot_min_us");
  if (is.failed("sample_rate_hz") && std::abs(speed) < 1e-4 && is.passed("slot_min_us") &&
      is.passed("slot_max_us")) {
    return because(12, "figures",
                   "The slots are as long as the board file says, yet its sample rate is another. Check its "
                   "[figures], and the plan's limit on sample_rate_hz.");
  }
  const std::string slots =
      fmt::format("The slots run from {:.2f} to {:.2f} µs", is.value("slot_min_us"), is.value("slot_max_us"));
  const double wander_us = is.value("cycle_wander_us");
  const double jitter_us = is.value("cycle_jitter_us");
  if (is.value("cycle_by_light_pct") > 80)
    return because(12, "slot-timing",
                   slots +
                       ", and follow the light. The charge step must last until the counter runs out, and "
                       "not for a fixed time.");
  if (is.failed("sample_rate_hz") &&
      spread_us < 0.001 * nominal_slot_us + 0.1 * std::abs(speed) * nominal_slot_us) {
    return because(12, "clock",
                   fmt::format("The slots are even, but come {:.2f} % too {}. Check the board's oscillator "
                               "and dividers, and the count at which a slot ends.",
                               100 * std::abs(speed), speed > 0 ? "fast" : "slowly"));
  }
  if (is.value("cycle_range_us") < 0.5 * spread_us)
    return because(12, "slot-timing",
                   slots +
                       ": red's and infrared's are steady but unequal. Check the count at which each slot "
                       "ends, and for an LED that lights late.");
  if (is.value("cycle_range_us") > 12 * std::hypot(wander_us, jitter_us))
    return because(12, "slot-timing",
                   slots +
                       ", as a few are out of step while the rest are right. Check the control unit for a "
                       "stall, and the clock for lost or extra cycles.");
  if (wander_us > jitter_us)
    return because(12, "clock-wanders",
                   slots +
                       ", changing smoothly and not with the light. The clock wanders: check the oscillator, "
                       "its PLL and its supply.");
  return because(12, "clock-jitter",
                 slots +
                     ", changing from each to the next. Check the clock for jitter, and firmware that starts "
                     "the slots for delays.");
}

MaybeCause overflow_cause(const Symptoms& is, double slot_clocks) {
  const bool red = is.value("red_count_min") > 0.98 * slot_clocks;
  const bool ir = is.value("ir_count_min") > 0.98 * slot_clocks;
  if (!is.broken("overflows") || (!red && !ir)) return std::nullopt;
  if (is.value("reported_count_max") < 0.9 * slot_clocks)
    return because(20, "led-not-put-out",
                   "An LED stays on to the end of its slot, although the counter has stopped. Check how the "
                   "control unit puts it out.");
  if (red && ir) {
    return because(20, "photodiode",
                   "The counter runs out in both colours, so too little light is detected. Check the "
                   "photodiode, the LEDs' supply, that nothing blocks the sensor, and that the capacitor is "
                   "not far too large or held high.");
  }
  return because(20, red ? "red-led" : "ir-led",
                 fmt::format("The counter runs out in {0} only, so too little {0} light reaches the "
                             "photodiode. Check the {0} LED and its resistor.",
                             red ? "red" : "infrared"));
}

/// A stray current is a larger share of the weaker colour's light. A change of voltage or capacitance is the
/// same share of both.
std::string where_noise_enters(const Symptoms& is) {
  const double by_current = is.value("red_count_min") / is.value("ir_count_min");
  const std::string kind = is.broken("red_noise_pct") ? "noise_pct" : "slow_noise_pct";
  const double seen = is.value("red_" + kind) / is.value("ir_" + kind);
  if (!(std::abs(by_current - 1) > 0.15)) return "";
  if (std::abs(seen / by_current - 1) < 0.07)
    return " Its size in the two colours is that of a current at the capacitor: from the photodiode, stray "
           "light, pick-up, or the capacitor itself.";
  return std::abs(seen - 1) < 0.07 ? " It is the same share of both colours, which points to the supply, the "
                                     "input threshold or the LEDs' common drive."
                                   : "";
}

MaybeCause counter_cause(const StepRecord& step) {
  const Symptoms is(step);
  const std::string how = is.broken("count_error") ? step.find("count_error")->note : "";
  if (how == kCountsCrossed) {
    return because(43, "fields-exchanged",
                   "The pins are right, but the frames carry red where infrared belongs, and the reverse. "
                   "Check the code that formats them, and which pin the firmware takes for which LED.");
  }
  if (is.broken("pulses_unreported") &&
      (!is.broken("count_error") || how.find("the rest are right") != std::string::npos)) {
    return because(
        47, "link-loss",
        "The frames slip against the pulses, although the sequence numbers run on. Either pulses have no "
        "frame, or frames carry old counts for a while. Check the firmware's transmit buffer.");
  }
  if (is.broken("count_error")) {
    return because(50, "counter",
                   fmt::format("Reported counts are up to {:.0f} clocks from the pulses on the pins{}{}. "
                               "Check the counter, its latch, and the path to the UART.",
                               is.value("count_error"), how.empty() ? "" : ": ", how));
  }
  if (is.broken("frame_lag")) {
    return because(51, "stale-counts",
                   fmt::format("Frames carry the counts of {:.0f} sample(s) earlier. Check when the firmware "
                               "latches them, and whether they wait in a buffer.",
                               is.value("frame_lag")));
  }
  return std::nullopt;
}

}  // namespace

std::vector<RankedCause> diagnose_light_to_time(const StepRecord& step, double slot_clocks,
                                                double nominal_slot_s) {
  const Symptoms is(step);
  if (const MaybeCause still = still_pin_cause(is, slot_clocks)) return {*still};
  if (const MaybeCause order = order_cause(is)) return {*order};
  const MaybeCause timing = timing_cause(is, 1e6 * nominal_slot_s);
  const MaybeCause overflow = overflow_cause(is, slot_clocks);
  const std::optional<LevelCause> level = overflow ? LevelCause{*overflow, true} : level_cause(step);
  std::vector<RankedCause> causes;
  if (const MaybeCause first = timing ? timing : counter_cause(step)) causes.push_back(*first);
  if (level) causes.push_back(level->ranked);
  if (is.broken("charge_min_us") && !level) {
    causes.push_back(
        *because(35, "charge",
                 fmt::format("The capacitor gets only {:.0f} µs to charge. Check when P_C is driven high.",
                             is.value("charge_min_us"))));
  }
  if ((level && level->explains_the_rest) || (timing && timing->cause.id.starts_with("clock-")))
    return causes;
  for (RankedCause& cause : diagnose_pleth(step)) {
    if (cause.cause.id == "noise") cause.cause.sentence += where_noise_enters(is);
    causes.push_back(std::move(cause));
  }
  return causes;
}

}  // namespace oxirig
