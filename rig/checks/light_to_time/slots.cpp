#include "rig/checks/light_to_time/slots.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

namespace oxirig {
namespace {

constexpr size_t kRed = 0;
constexpr size_t kInfrared = 1;
constexpr uint64_t kNoEdge = std::numeric_limits<uint64_t>::max();
/// A pulse this much of a slot long has run the counter out.
constexpr double kOverflowShare = 0.99;

class EdgeCursor {
 public:
  explicit EdgeCursor(const Trace* trace) : trace_(trace), level_(trace != nullptr && trace->initial) {}
  uint64_t next() const {
    return trace_ != nullptr && place_ < trace_->edges.size() ? trace_->edges[place_] : kNoEdge;
  }
  /// Moves on if the next edge is at `index` and leads to `level`.
  bool take(uint64_t index, bool level) {
    if (next() != index || level_ == level) return false;
    ++place_;
    level_ = level;
    return true;
  }

 private:
  const Trace* trace_;
  bool level_;
  size_t place_ = 0;
};

}  // namespace

SlotTracker::SlotTracker(double nominal_slot_s, const Conditions& conditions)
    : nominal_slot_s_(nominal_slot_s),
      conditions_(conditions),
      leds_{Led{conditions.digital.at("red")}, Led{conditions.digital.at("ir")}},
      until_s_(conditions.start_s),
      slot_start_s_(conditions.start_s) {
  if (conditions.digital.contains("charge")) charge_trace_ = conditions.digital.at("charge");
}

void SlotTracker::feed(const LogicBlock& block, std::vector<PulsePair>& pairs) {
  if (!started_) {
    started_ = true;
    for (Led& led : leds_) led.on = block.traces[led.trace].initial;
    if (leds_[kRed].on && leds_[kInfrared].on) overlaps_.add(conditions_.start_s);
  }
  std::array<EdgeCursor, 2> cursors = {EdgeCursor(&block.traces[leds_[kRed].trace]),
                                       EdgeCursor(&block.traces[leds_[kInfrared].trace])};
  EdgeCursor charge(charge_trace_ ? &block.traces[*charge_trace_] : nullptr);
  const double sample_s = conditions_.sample_s();
  for (uint64_t index = 0;
       (index = std::min({cursors[0].next(), cursors[1].next(), charge.next()})) != kNoEdge;) {
    const double time_s = static_cast<double>(index) * sample_s;
    // Within one sample the order is not known, so it is taken to be the lawful one.
    for (const size_t colour : {kRed, kInfrared}) {
      if (cursors[colour].take(index, false)) fall(colour, time_s, pairs);
    }
    if (charge.take(index, true)) charge_edge(true, time_s);
    for (const size_t colour : {kRed, kInfrared}) {
      if (cursors[colour].take(index, true)) rise(colour, time_s);
    }
    if (charge.take(index, false)) charge_edge(false, time_s);
  }
  until_s_ = static_cast<double>(block.end) * sample_s;
}

void SlotTracker::charge_edge(bool level, double time_s) {
  // Behind a buffer whose threshold is below the board's, P_C never moves, and only the LEDs tell the time.
  charge_moves_ = true;
  charge_high_ = level;
  if (level && charge_from_s_) charge_from_s_ = time_s;
}

void SlotTracker::rise(size_t colour, double time_s) {
  Led& led = leds_[colour];
  led.on = true;
  ++led.pulses;
  const bool other_on = leds_[1 - colour].on;
  if (other_on) overlaps_.add(time_s);
  led.rise_s.reset();
  if (!begins_slot(colour, time_s)) return;
  led.rise_s = time_s;
  if (charge_from_s_ && *charge_from_s_ >= conditions_.steady_s && !other_on) {
    charges_s_.add(time_s, charge_moves_ && !charge_high_ ? 0 : time_s - *charge_from_s_);
  }
  charge_from_s_.reset();
  if (colour == kRed) time_period(time_s);
}

bool SlotTracker::begins_slot(size_t colour, double time_s) {
  const double slots = (time_s - slot_start_s_) / nominal_slot_s_;
  const bool alternates = slot_colour_ != colour;
  if (slot_colour_ && (slots < (alternates ? 0.3 : 1.5) || leds_[1 - colour].on) &&
      slots < (alternates ? 0.8 : 1.5)) {
    extra_.add(time_s);
    return false;
  }
  const bool follows = slot_colour_ && alternates && slots < 2.5;
  if (follows) {
    slots_s_.add(time_s, time_s - slot_start_s_);
  } else {
    const double lost = slot_colour_ ? std::max(1.0, std::round(slots) - 1) : std::floor(slots - 0.5);
    missing_.add(slot_start_s_ + (slot_colour_ ? nominal_slot_s_ : 0), lost);
    period_is_whole_ = false;
    red_width_s_.reset();
  }
  slot_colour_ = colour;
  slot_start_s_ = time_s;
  return true;
}

void SlotTracker::time_period(double time_s) {
  if (red_start_s_) {
    const double period_s = time_s - *red_start_s_;
    pair_number_ +=
        period_is_whole_
            ? 1
            : std::max<int64_t>(1, std::llround(period_s / (2 * mean_slot_s().value_or(nominal_slot_s_))));
    if (period_is_whole_) {
      periods_ += 1;
      period_seconds_ += period_s;
      period_runs_ += in_run_ ? 0 : 1;
    }
    in_run_ = period_is_whole_;
  }
  red_start_s_ = time_s;
  period_is_whole_ = true;
}

void SlotTracker::fall(size_t colour, double time_s, std::vector<PulsePair>& pairs) {
  Led& led = leds_[colour];
  led.on = false;
  if (!led.rise_s) return;
  charge_from_s_ = time_s;
  const double width_s = time_s - *led.rise_s;
  if (*led.rise_s >= conditions_.steady_s) {
    led.widths_s.add(*led.rise_s, width_s);
    if (width_s >= kOverflowShare * mean_slot_s().value_or(nominal_slot_s_)) overflows_.add(*led.rise_s);
  }
  if (colour == kRed) {
    red_width_s_ = width_s;
  } else if (const auto red_s = std::exchange(red_width_s_, std::nullopt)) {
    pairs.push_back({pair_number_, time_s, *led.rise_s, *red_s, width_s});
  }
}

std::optional<double> SlotTracker::mean_slot_s() const {
  return periods_ > 0 ? std::optional(period_seconds_ / periods_ / 2) : std::nullopt;
}

void SlotTracker::report(Findings& findings, double clock_hz) const {
  const std::string no_slots = "the LEDs do not pulse by turns";
  // An interval is the difference of two edges, each rounded to a sample.
  const double rounding_s = conditions_.sample_s() / std::sqrt(6);
  Reading rate = Reading::missing(no_slots);
  if (periods_ > 0) {
    const double share = std::hypot(rounding_s * std::sqrt(period_runs_) / period_seconds_,
                                    conditions_.timebase_uncertainty());
    rate = Reading::of(periods_ / period_seconds_, periods_ / period_seconds_ * share);
  }
  findings.add("sample_rate_hz", rate);
  findings.add("slot_min_us", slots_s_.least(no_slots, 1e6, 1e6 * rounding_s));
  findings.add("slot_max_us", slots_s_.greatest(no_slots, 1e6, 1e6 * rounding_s));

  const bool pulsed = leds_[kRed].pulses + leds_[kInfrared].pulses > 0;
  const auto if_pulsed = [&](const Tally& tally) {
    return pulsed || tally.count() > 0 ? tally.reading() : Reading::missing("neither LED pulses");
  };
  Tally missing = missing_;
  missing.add(slot_start_s_ + nominal_slot_s_,
              std::floor((until_s_ - slot_start_s_) / nominal_slot_s_ - 0.5));
  findings.add("led_overlaps", if_pulsed(overlaps_));
  findings.add("missing_pulses", if_pulsed(missing));
  findings.add("extra_pulses", if_pulsed(extra_));

  const bool finger_is_out = conditions_.stimulus && !conditions_.stimulus->present;
  const auto with_finger = [&](const Reading& reading) {
    return finger_is_out ? Reading::not_applicable("there is no finger") : reading;
  };
  findings.add("charge_min_us", with_finger(charges_s_.least(no_slots, 1e6, 1e6 * rounding_s)));
  for (const auto& [colour, name] : {std::pair{kRed, "red"}, std::pair{kInfrared, "ir"}}) {
    const std::string dark =
        colour == kRed ? "the red LED does not pulse" : "the infrared LED does not pulse";
    findings.add(name + std::string("_count_min"),
                 with_finger(leds_[colour].widths_s.least(dark, clock_hz, clock_hz * rounding_s)));
    findings.add(name + std::string("_count_max"),
                 with_finger(leds_[colour].widths_s.greatest(dark, clock_hz, clock_hz * rounding_s)));
  }
  findings.add("overflows", with_finger(if_pulsed(overflows_)));
}

}  // namespace oxirig
