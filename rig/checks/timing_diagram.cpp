#include "rig/checks/timing_diagram.h"

#include <algorithm>
#include <cmath>

#include "rig/checks/bus_labels.h"
#include "rig/signal/crop.h"

namespace oxirig {
namespace {

constexpr size_t kEdgesEachSide = 5;
constexpr size_t kMaxEdgesPerPin = 1000;
constexpr double kWidestReachS = 0.05;
constexpr double kReachWithoutEdgesS = 0.002;

const Measurement* first_violation(const StepRecord& step) {
  const Measurement* first = nullptr;
  for (const Measurement& measurement : step.measurements) {
    if (measurement.outcome != Outcome::fail) continue;
    if (first == nullptr || measurement.at_s.value_or(INFINITY) < first->at_s.value_or(INFINITY))
      first = &measurement;
  }
  return first;
}

/// Drops the edges outside [begin_s, end_s].
void crop(PinTiming& pin, double begin_s, double end_s) {
  crop_edges(pin.initial, pin.edges_s, begin_s, std::nextafter(end_s, HUGE_VAL));
}

/// Wide enough for a few pulses of the slowest pin that moves, whatever the board's time scale is.
double reach_s(const std::vector<PinTiming>& pins, double mark_s) {
  double widest_s = 0;
  for (const PinTiming& pin : pins) {
    if (pin.edges_s.size() < 2 * kEdgesEachSide) continue;
    std::vector<double> distances_s;
    distances_s.reserve(pin.edges_s.size());
    for (const double edge_s : pin.edges_s) distances_s.push_back(std::abs(edge_s - mark_s));
    std::sort(distances_s.begin(), distances_s.end());
    widest_s = std::max(widest_s, distances_s[2 * kEdgesEachSide - 1]);
  }
  return widest_s > 0 ? widest_s : kReachWithoutEdgesS;
}

/// Narrows the diagram to the few messages that are nearest its mark, as only then can their bits be seen.
/// The mark moves to them, for a sample is read some time after it is taken or lost.
void show_messages(const std::vector<BusLabel>& labels, TimingDiagram& diagram) {
  constexpr ptrdiff_t kMostShown = 4;
  constexpr double kLongestPauseS = 200e-6;
  if (labels.empty()) return;
  auto first = std::ranges::min_element(
      labels, {}, [&](const BusLabel& label) { return std::abs(label.begin_s - diagram.mark_s); });
  auto last = first;
  diagram.mark_s = first->begin_s;
  while (last - first + 1 < kMostShown / 2 && first != labels.begin() &&
         first->begin_s - (first - 1)->end_s < kLongestPauseS)
    --first;
  while (last - first + 1 < kMostShown && last + 1 != labels.end() &&
         (last + 1)->begin_s - last->end_s < kLongestPauseS)
    ++last;
  diagram.bus.assign(first, last + 1);
  const double margin_s = 0.03 * (last->end_s - first->begin_s);
  diagram.begin_s = first->begin_s - margin_s;
  diagram.end_s = last->end_s + margin_s;
}

}  // namespace

std::optional<TimingDiagram> timing_diagram(const StepRecord& step, const Board& board,
                                            const Conditions& conditions, CaptureSource& capture) {
  const Measurement* violation = first_violation(step);
  if (violation == nullptr || conditions.digital.empty()) return std::nullopt;
  TimingDiagram diagram{.measurement = violation->name, .mark_s = violation->at_s.value_or(0)};
  const auto time_of = [&](uint64_t index) {
    return static_cast<double>(index) * conditions.sample_s() - conditions.start_s;
  };
  std::vector<size_t> places;
  for (const Pin& pin : board.pins) {
    if (!conditions.digital.contains(pin.role)) continue;
    diagram.pins.push_back({pin.name});
    places.push_back(conditions.digital.at(pin.role));
  }

  const auto labeller = make_bus_labeller(board, conditions);
  std::optional<double> first_s;
  double last_s = 0;
  for (LogicBlock block; last_s < diagram.mark_s + kWidestReachS && capture.next(block);) {
    last_s = time_of(block.end);
    if (last_s < diagram.mark_s - kWidestReachS) continue;
    if (labeller) labeller->feed(block);
    for (size_t i = 0; i < places.size(); ++i) {
      if (!first_s) diagram.pins[i].initial = block.traces[places[i]].initial;
      for (const uint64_t edge : block.traces[places[i]].edges)
        diagram.pins[i].edges_s.push_back(time_of(edge));
      crop(diagram.pins[i], diagram.mark_s - kWidestReachS, diagram.mark_s + kWidestReachS);
    }
    first_s = first_s.value_or(time_of(block.begin));
  }
  if (!first_s || *first_s > diagram.mark_s + 1e-6) return std::nullopt;

  const double reach = reach_s(diagram.pins, diagram.mark_s);
  diagram.begin_s = std::max(*first_s, diagram.mark_s - reach);
  diagram.end_s = std::min(last_s, diagram.mark_s + reach);
  if (labeller) show_messages(labeller->labels, diagram);
  for (PinTiming& pin : diagram.pins) {
    crop(pin, diagram.begin_s, diagram.end_s);
    if (pin.edges_s.size() > kMaxEdgesPerPin)
      diagram.end_s = std::max(diagram.mark_s, pin.edges_s[kMaxEdgesPerPin]);
  }
  for (PinTiming& pin : diagram.pins) {
    crop(pin, diagram.begin_s, diagram.end_s);
    pin.edges_s.resize(std::min(pin.edges_s.size(), kMaxEdgesPerPin + 1));
  }
  return diagram;
}

}  // namespace oxirig
