// LiveSession's steps that give the board a curve: writing it, damaging it, reading it back, and putting the
// board's own in place again.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "rig/base/text.h"
#include "rig/checks/analysis.h"
#include "rig/sequencer/live_session.h"

namespace oxirig {
namespace {

/// Erased, zeroed, and then one wrong bit in each of so many bytes.
constexpr int kWaysOfDamage = 2 + 8;
/// Replies commonly have two decimals.
constexpr double kSameCoefficient = 0.011;
/// In SpO2. A curve that firmware falls back on is no further than this from the board file's.
constexpr double kPlausibleWithin = 8;

double curve_distance(const CommandValues& wanted, const CommandValues& held) {
  double distance = 0;
  for (const auto& [name, value] : wanted)
    distance = std::max(distance, std::abs((held.contains(name) ? held.at(name) : 0) - value));
  return distance;
}

Curve as_curve(CommandValues values) { return {values["a"], values["b"], values["c"]}; }

std::string curve_words(const CommandValues& values) {
  std::vector<std::string> parts;
  for (const auto& [name, value] : values) parts.push_back(fmt::format("{} = {:g}", name, value));
  return join(parts);
}

bool is_plausible(const Curve& curve, const Curve& nominal) {
  return std::abs(curve.spo2(0.5) - nominal.spo2(0.5)) < kPlausibleWithin &&
         std::abs(curve.spo2(1.2) - nominal.spo2(1.2)) < kPlausibleWithin;
}

}  // namespace

void LiveSession::give_curve(const Step& step) {
  // One damaged digit here would be written back for good.
  const CommandValues own = command(kCurveReader, {});
  if (command(kCurveReader, {}) != own)
    throw BoardError(
        "The board gives other coefficients each time it is asked. Check its link and its memory.");
  own_curve_ = own;
  command(step.curve->name, step.curve->values);
  // Another command may draw several replies, of which the first says nothing of the last.
  if (step.curve->name != kCurveWriter) idle(job_.board.commands.at(step.curve->name).timeout_s / 4);
  history_.board_disturbed(acquisition_->now_s());
}

void LiveSession::damage_curve(const Step& step) {
  Reading used = Reading::of(0);
  used.final_once_broken = true;
  std::optional<CommandValues> fallback;
  for (int way = 0; way < kWaysOfDamage; ++way) {
    check_abort();
    command(step.curve->name, step.curve->values);
    bench_.damage_memory(way);
    power_cycle();
    const CommandValues held = command(kCurveReader, {});
    if (way == 0 && is_plausible(as_curve(held), job_.board.curve)) fallback = held;
    if (curve_distance(step.curve->values, held) < kSameCoefficient ||
        (fallback && curve_distance(*fallback, held) < kSameCoefficient))
      continue;
    if (used.value++ > 0) continue;
    used.note = fmt::format("with its memory {}, the board has {}",
                            way == 0   ? "erased"
                            : way == 1 ? "zeroed"
                                       : "wrong in one bit",
                            curve_words(held));
  }
  asked_.add(kDamagedCurvesUsed, used);
}

void LiveSession::read_curve_back(const Step& step, Conditions& conditions) {
  const CommandValues held = command(kCurveReader, {});
  idle(0);
  if (!step.damages_memory) {
    Reading error = Reading::of(curve_distance(step.curve->values, held));
    error.final_once_broken = true;
    if (error.value >= kSameCoefficient)
      error.note =
          fmt::format("it was given {}, and has {}", curve_words(step.curve->values), curve_words(held));
    asked_.add(kCurveError, error);
  }
  // The finger is the same, but by this curve it stands for another saturation.
  Finger& finger = *conditions.stimulus;
  if (!finger.spo2 && !finger.ratio) return;
  const double ratio = finger.ratio ? *finger.ratio : job_.board.curve.ratio(*finger.spo2);
  finger.spo2 = std::clamp(as_curve(held).spo2(ratio), 0.0, 100.0);
}

void LiveSession::restore_curve() {
  if (!own_curve_) return;
  command(kCurveWriter, *own_curve_);
  if (const CommandValues held = command(kCurveReader, {});
      curve_distance(*own_curve_, held) >= kSameCoefficient) {
    throw BoardError(fmt::format(
        "The board was given back its own {}, but has {}. Check how its firmware reads and stores them.",
        curve_words(*own_curve_), curve_words(held)));
  }
  own_curve_.reset();
  history_.board_disturbed(acquisition_->now_s());
}

}  // namespace oxirig
