#include "rig/checks/probe_watch.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace oxirig {
namespace {

constexpr double kLeastRestS = 0.1;
constexpr int kSamplesForAnLed = 20;
/// More than a chip's FIFO and the usual firmware's buffer hold.
constexpr int kSamplesForABus = 128;

std::optional<double> valid_number(const Frame& frame, std::optional<size_t> field) {
  const FieldValue* value = field ? frame.find(*field) : nullptr;
  return value != nullptr && value->valid ? std::optional(value->number) : std::nullopt;
}

}  // namespace

ProbeWatch::ProbeWatch(const std::vector<std::string>& roles, const Board& board,
                       const Conditions& conditions)
    : board_(board),
      conditions_(conditions),
      beat_s_(beat_s(conditions.settled_stimulus().value_or(Finger()))),
      forgets_s_((board.averaging.spo2_beats + 2) * beat_s_ + board.averaging.delay_s +
                 conditions.uart_latency_s),
      until_s_(conditions.start_s) {
  if (!board.uart || conditions.has_nothing_to_read()) return;
  red_field_ = board.uart->field("red");
  ir_field_ = board.uart->field("ir");
  spo2_field_ = board.uart->field("spo2");
  for (const std::string& role : roles) {
    if (conditions.digital.contains(role))
      pins_.push_back({board.find_pin(role), conditions.digital.at(role)});
  }
}

bool ProbeWatch::has_stopped(const Watched& watched) const {
  return watched.last_edge_s &&
         until_s_ - *watched.last_edge_s > std::max(kLeastRestS, 4 * watched.longest_rest_s);
}

void ProbeWatch::take(const Frame& frame, const Levels& last, Watched& watched) const {
  if (!watched.last_edge_s) return;
  const double since_s = frame.time_s - *watched.last_edge_s;
  if (valid_number(frame, ir_field_) && since_s > conditions_.uart_latency_s) {
    const auto alike = [](double now, double before) {
      return std::abs(now - before) < 0.25 * std::abs(before);
    };
    if (!alike(levels_.red, watched.before.red) || !alike(levels_.ir, watched.before.ir)) {
      watched.like_samples = 0;
    } else if (levels_.red != last.red && levels_.ir != last.ir) {
      ++watched.like_samples;
    }
  }
  const std::optional<Finger> finger = conditions_.settled_stimulus();
  if (!spo2_field_ || frame.find(*spo2_field_) == nullptr || !finger || !finger->spo2 || since_s < forgets_s_)
    return;
  const bool right = std::abs(valid_number(frame, spo2_field_).value_or(0) - *finger->spo2) < 3;
  watched.right_readings += right ? 1 : 0;
  watched.board_went_wrong = watched.board_went_wrong || !right;
}

void ProbeWatch::feed(const Signals& signals) {
  for (Watched& watched : pins_) {
    if (signals.logic == nullptr || signals.logic->traces[watched.trace].edges.empty()) continue;
    const std::vector<uint64_t>& edges = signals.logic->traces[watched.trace].edges;
    const double rest_s =
        static_cast<double>(edges.front()) * conditions_.sample_s() - watched.last_edge_s.value_or(INFINITY);
    watched = {watched.pin,
               watched.trace,
               static_cast<double>(edges.back()) * conditions_.sample_s(),
               std::max(watched.longest_rest_s, rest_s),
               levels_,
               0,
               0,
               false,
               watched.lost_s};
  }
  for (const Frame& frame : signals.frames) {
    const Levels last = levels_;
    levels_ = {valid_number(frame, red_field_).value_or(last.red),
               valid_number(frame, ir_field_).value_or(last.ir)};
    for (Watched& watched : pins_) take(frame, last, watched);
  }
  if (signals.logic == nullptr) return;
  until_s_ = signals.until_s;
  for (Watched& watched : pins_) {
    if (watched.lost_s || !has_stopped(watched)) continue;
    // Samples go on at their level only if the LEDs light, or the bus works. A hold that is never strobed
    // keeps its level too.
    const bool lights = watched.pin->role == "red" || watched.pin->role == "ir";
    const bool by_samples =
        (lights || board_.sensor) && watched.like_samples >= (lights ? kSamplesForAnLed : kSamplesForABus);
    if (by_samples || (watched.right_readings >= 2 && !watched.board_went_wrong))
      watched.lost_s = watched.last_edge_s;
  }
}

void ProbeWatch::report(Findings& findings) const {
  for (const Watched& watched : pins_) {
    if (watched.lost_s) {
      findings.rig_doubts.push_back(
          fmt::format("The analyzer sees nothing on {} from {:.3f} s, yet the board goes on measuring, which "
                      "it cannot do without that pin. The probe has come off.",
                      watched.pin->name, std::max(0.0, *watched.lost_s - conditions_.start_s)));
    } else if (has_stopped(watched) && !watched.board_went_wrong &&
               until_s_ < *watched.last_edge_s + forgets_s_ + 3 * beat_s_ + 2 * board_.averaging.max_gap_s) {
      findings.doubt_is_open = true;
    }
  }
}

}  // namespace oxirig
