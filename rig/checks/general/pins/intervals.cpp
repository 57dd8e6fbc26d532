#include "rig/checks/general/pins/intervals.h"

#include <utility>

namespace oxirig {
namespace {

/// No oximeter samples more slowly, so a cycle that began in the dark is over by then.
constexpr double kLongestCycleS = 0.05;

IntervalEnd parse_interval_end(CheckTable& check, const Setting& end) {
  if (!end.is_table()) return {check.digital_pin(end)};
  end.only({"pin", "edge"});
  return {check.digital_pin(end["pin"]), !end.has("edge") || end["edge"].choice({"rise", "fall"}) == "rise"};
}

}  // namespace

IntervalSetup parse_interval(CheckTable& check, const std::optional<Setting>& during) {
  return {parse_interval_end(check, check.keys()["from"]), parse_interval_end(check, check.keys()["to"]),
          during ? check.digital_pin(*during) : ""};
}

IntervalFinder::IntervalFinder(const IntervalSetup& setup, const Conditions& conditions)
    : setup_(setup),
      sample_s_(conditions.sample_s()),
      lit_s_(conditions.from_nothing ? conditions.presented_s + kLongestCycleS : 0),
      pins_({setup.from.pin, setup.to.pin, setup.during.empty() ? setup.to.pin : setup.during}, conditions),
      from_bit_(pins_.bit(setup.from.pin)),
      to_bit_(pins_.bit(setup.to.pin)),
      gate_bit_(setup.during.empty() ? 0 : pins_.bit(setup.during)) {}

std::span<const Interval> IntervalFinder::feed(const LogicBlock& block) {
  found_.clear();
  for (const PinEdge& edge : pins_.merge(block)) take(edge);
  return found_;
}

void IntervalFinder::count_broken(double time_s) {
  if (time_s >= lit_s_) broken_.add(time_s);
}

void IntervalFinder::take(const PinEdge& edge) {
  const double time_s = static_cast<double>(edge.index) * sample_s_;
  const bool gated = (edge.levels & gate_bit_) == gate_bit_;
  if (edge.bit == gate_bit_) {
    if (std::exchange(gate_is_empty_, edge.rising())) count_broken(time_s);
    in_step_ = in_step_ || edge.rising();
  }
  if (edge.bit == to_bit_ && edge.rising() == setup_.to.rising) {
    if (open_) {
      found_.push_back({static_cast<double>(*open_) * sample_s_, static_cast<double>(edge.index - *open_)});
    } else if (gated && in_step_) {
      count_broken(time_s);
    }
    open_.reset();
  }
  if (edge.bit == from_bit_ && edge.rising() == setup_.from.rising) {
    if (open_) count_broken(time_s);
    open_ = gated ? std::optional(edge.index) : std::nullopt;
    in_step_ = in_step_ || gated;
    gate_is_empty_ = false;
  }
}

}  // namespace oxirig
