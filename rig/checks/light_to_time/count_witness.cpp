#include "rig/checks/light_to_time/count_witness.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "rig/checks/light_to_time/count_errors.h"

namespace oxirig {
namespace {

constexpr size_t kMostWaitingFrames = 50'000;
constexpr uint64_t kPulsesWithoutCharge = 8;

std::optional<double> usual_count(const Board& board, const std::string& colour) {
  const auto figure = board.figures.find(colour + "_count_min");
  return figure ? std::optional(figure->written_quantity().value) : std::nullopt;
}

double value_or_zero(const Findings& findings, const char* name) {
  const Reading* reading = findings.measured(name);
  return reading != nullptr ? reading->value : 0;
}

}  // namespace

CountWitness::CountWitness(const Board& board, const Conditions& conditions, double slot_s,
                           double slot_clocks)
    : conditions_(conditions),
      slot_clocks_(slot_clocks),
      // A port's frames come in bursts, and some are of pulses before the watch.
      allowed_unseen_(4 + (conditions.uart == UartSource::port ? conditions.uart_latency_s / slot_s : 0)),
      colours_{Colour{board.find_pin("red"), usual_count(board, "red")},
               Colour{board.find_pin("ir"), usual_count(board, "ir")}},
      charge_pin_(conditions.digital.contains("charge") ? board.find_pin("charge") : nullptr) {}

void CountWitness::add(const CountFrame& frame) {
  frames_ += 1;
  for (const auto& [colour, count] :
       {std::pair{colours_.data(), frame.red}, std::pair{&colours_[1], frame.ir}}) {
    colour->sum += count;
    // A count that stands still may be an old one.
    const bool fresh = count != colour->recent[0] || count != colour->recent[1];
    colour->recent = {count, colour->recent[0]};
    if (fresh && count > 0.05 * slot_clocks_ && count < 0.98 * slot_clocks_ &&
        colour->lit_s.size() < kMostWaitingFrames)
      colour->lit_s.push_back(frame.time_s);
  }
}

void CountWitness::feed(const LogicBlock& block, const SlotTracker& slots) {
  const double until_s = static_cast<double>(block.end) * conditions_.sample_s();
  uint64_t new_pulses = 0;
  for (size_t i = 0; i < colours_.size(); ++i) {
    Colour& colour = colours_.at(i);
    for (; !colour.lit_s.empty() && colour.lit_s.front() < until_s; colour.lit_s.pop_front()) ++colour.unseen;
    const uint64_t seen = slots.pulses(i) - std::exchange(colour.pulses, slots.pulses(i));
    colour.unseen = std::max(0.0, colour.unseen - static_cast<double>(seen));
    colour.most_unseen = std::max(colour.most_unseen, colour.unseen);
    new_pulses += seen;
  }
  if (charge_pin_ == nullptr) return;
  const Trace& charge = block.traces[conditions_.digital.at("charge")];
  charge_moved_ = charge_moved_ || !charge.edges.empty();
  pulses_while_low_ =
      charge.edges.empty() && !charge.initial && charge_moved_ ? pulses_while_low_ + new_pulses : 0;
  most_while_low_ = std::max(most_while_low_, pulses_while_low_);
}

/// A pin that is really stuck on shortens the other colour's count, and a probe that floats high does not.
bool CountWitness::keeps_the_other_lit(size_t colour) const {
  const Colour& other = colours_.at(1 - colour);
  return other.usual_count && other.sum / frames_ < 0.75 * *other.usual_count;
}

void CountWitness::report(const CountMatcher& matcher, Findings& findings) const {
  const std::array<double, 2> active_pct = {value_or_zero(findings, "red_pin_active_pct"),
                                            value_or_zero(findings, "ir_pin_active_pct")};
  for (size_t i = 0; i < colours_.size(); ++i) {
    const Colour& colour = colours_.at(i);
    if (colour.most_unseen <= allowed_unseen_ || value_or_zero(findings, "missing_pulses") == 0 ||
        (active_pct.at(i) > 35 && keeps_the_other_lit(i)))
      continue;
    findings.rig_doubts.push_back(
        fmt::format("The board's counts show that its LEDs light, but the analyzer sees no pulses on {}{}. "
                    "Check that probe.",
                    colour.pin->name, colour.pulses > 0 ? " for some of the time" : ""));
  }
  const auto is_usual = [&](const Colour& colour) {
    return colour.usual_count && std::abs(colour.sum / frames_ / *colour.usual_count - 1) < 0.12;
  };
  const bool counts_are_right = is_usual(colours_[0]) && is_usual(colours_[1]);
  if (counts_are_right && are_crossed(matcher.comparisons())) {
    findings.rig_doubts.push_back(
        fmt::format("The board's counts are right, but {} shows the pulses of {}, and the reverse. Exchange "
                    "those two probes.",
                    colours_[0].pin->name, colours_[1].pin->name));
  }
  if (counts_are_right && value_or_zero(findings, "shared_edges_pct") > 99 &&
      static_cast<double>(colours_[0].pulses) < 1.2 * frames_) {
    findings.rig_doubts.push_back(fmt::format(
        "The board's counts are right, but {} and {} show one and the same pin. Check those two probes.",
        colours_[0].pin->name, colours_[1].pin->name));
  }
  if (most_while_low_ >= kPulsesWithoutCharge &&
      std::min(value_or_zero(findings, "red_count_min"), value_or_zero(findings, "ir_count_min")) >
          0.25 * slot_clocks_) {
    findings.rig_doubts.push_back(fmt::format(
        "The pulses show that the capacitor is charged, but {} has stopped and stays low. Check that probe.",
        charge_pin_->name));
  }
}

}  // namespace oxirig
