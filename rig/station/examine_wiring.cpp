// The doctor's search for the wiring that the board's own checks can make sense of.
#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "rig/base/text.h"
#include "rig/checks/analysis.h"
#include "rig/checks/judge.h"
#include "rig/station/examination.h"
#include "rig/station/examine_bus.h"

namespace oxirig {
namespace {

/// One mistake in the wiring. Applying it turns it into its own undoing.
struct Rewiring {
  std::vector<std::string> inverted;  ///< roles
  std::string moved;                  ///< a role, which trades places with whatever is on `channel`
  size_t channel = 0;
};

class WiringSearch {
 public:
  WiringSearch(const Job& job, const Limits& limits, Sighting& sighting)
      : job_(job), limits_(limits), catalogue_(catalogue_of(job.checks)), sighting_(sighting) {}

  /// The measurements that do not pass, and whether each has a value.
  std::map<std::string, bool> misses() const {
    Analysis analysis(job_.board, job_.checks, sighting_.conditions);
    std::map<std::string, bool> missed;
    for (const LogicBlock& block : sighting_.blocks) analysis.feed_logic(block);
    const Judgement judgement = judge(analysis.findings(), limits_, catalogue_, analysis.conditions());
    for (const Measurement& found : judgement.step.measurements) {
      if (found.has_limit() && found.outcome != Outcome::pass)
        missed[found.name] = found.value && found.outcome == Outcome::fail;
    }
    return missed;
  }

  /// Applies the one change that helps most, if any does.
  bool improve() {
    if (job_.board.sensor) return improve_bus();
    const auto before = misses();
    std::optional<Rewiring> best;
    long best_gain = 0;
    for (Rewiring change : before.empty() ? std::vector<Rewiring>() : candidates()) {
      const Rewiring candidate = change;
      apply(change);

      const auto after = misses();
      apply(change);
      // A limit that a change breaks weighs more than one that it mends, so that a bad board is not explained
      // away.
      const long gain =
          std::ranges::count_if(before, [&](const auto& miss) { return !after.contains(miss.first); }) -
          2 * std::ranges::count_if(after, [&](const auto& miss) { return !before.contains(miss.first); });
      if (gain <= best_gain) continue;
      best_gain = gain;
      best = candidate;
    }
    if (best) apply(*best);
    return best.has_value();
  }

  bool is_inverted(size_t channel) const { return inverted_.contains(channel); }

 private:
  /// A bus gives samples only with every probe in its place, but for a few by chance.
  bool improve_bus() {
    uint64_t most = 2 * samples_on_bus(job_.board, sighting_) + 5;
    std::optional<Rewiring> best;
    for (Rewiring change : candidates()) {
      const Rewiring candidate = change;
      apply(change);
      if (const uint64_t samples = samples_on_bus(job_.board, sighting_); samples > most) {
        most = samples;
        best = candidate;
      }
      apply(change);
    }
    if (best) apply(*best);
    return best.has_value();
  }

  void apply(Rewiring& change) {
    for (const std::string& role : change.inverted) {
      const size_t channel = sighting_.conditions.digital.at(role);
      invert_channel(sighting_, channel);
      if (inverted_.erase(channel) == 0) inverted_.insert(channel);
    }
    if (change.moved.empty()) return;
    const size_t from = sighting_.conditions.digital.at(change.moved);
    move_pin(sighting_, change.moved, std::exchange(change.channel, from));
  }

  /// The simplest first, as those win a tie. TX has been found already.
  std::vector<Rewiring> candidates() const {
    std::map<std::string, size_t> pins = sighting_.conditions.digital;
    const size_t tx = pins.contains("tx") ? pins.extract("tx").mapped() : SIZE_MAX;
    const std::vector<std::string> roles = names_of(pins);
    std::vector<Rewiring> changes;
    for (const std::string& role : roles) {
      for (size_t channel = 0; channel < sighting_.conditions.capture->channels.size(); ++channel) {
        if (channel != pins[role] && channel != tx && edges_on(sighting_, channel) > 0)
          changes.push_back({{}, role, channel});
      }
      changes.push_back({{role}});
    }
    // One inverting buffer often carries several pins.
    for (size_t i = 0; i < roles.size(); ++i) {
      for (size_t j = 0; j < i; ++j) changes.push_back({{roles[j], roles[i]}});
    }
    if (roles.size() > 2) changes.push_back({roles});
    return changes;
  }

  const Job& job_;
  const Limits& limits_;
  Catalogue catalogue_;
  Sighting& sighting_;
  std::set<size_t> inverted_;
};

DoctorNote describe_pin(const std::string& role, const Sighting& sighting,
                        const std::map<std::string, size_t>& wired, bool inverted) {
  const std::vector<std::string>& names = sighting.conditions.capture->channels;
  const size_t channel = sighting.conditions.digital.at(role);
  const size_t edges = edges_on(sighting, channel);
  if (edges == 0) {
    return {role, Health::problem,
            fmt::format("{} is silent: it stays {}. Check the probe and the board.", names[channel],
                        sighting.blocks.front().traces[channel].initial != inverted ? "high" : "low")};
  }
  std::vector<std::string> faults;
  if (channel != wired.at(role)) {
    const auto other =
        std::ranges::find_if(wired, [&](const auto& entry) { return entry.second == channel; });
    const bool swapped =
        other != wired.end() && sighting.conditions.digital.at(other->first) == wired.at(role);
    faults.push_back(fmt::format("is on {}, not on {}{}. Move the probe, or change [channels].",
                                 names[channel], names[wired.at(role)],
                                 swapped ? ": it is swapped with " + other->first : ""));
  }
  if (inverted)
    faults.push_back(
        fmt::format("{} is inverted. Check its buffer, or 'active_low' in the board file.", names[channel]));
  if (!faults.empty()) return {role, Health::problem, join(faults, " ")};
  const double seconds = static_cast<double>(sighting.blocks.back().end) * sighting.conditions.sample_s();
  return {
      role, Health::ok,
      fmt::format("{:.0f} pulses a second on {}.", static_cast<double>(edges) / 2 / seconds, names[channel])};
}

DoctorNote describe_analog_pin(const std::string& role, const Sighting& sighting) {
  const size_t channel = sighting.conditions.analog.at(role);
  float least = INFINITY;
  float most = -INFINITY;
  for (const LogicBlock& block : sighting.blocks) {
    for (const float volts : block.analog[channel].values) {
      least = std::min(least, volts);
      most = std::max(most, volts);
    }
  }
  return {role, most > least ? Health::ok : Health::warning,
          fmt::format("{:.3f} to {:.3f} V on {}.", least, most,
                      sighting.conditions.capture->analog_channels[channel])};
}

}  // namespace

void invert_channel(Sighting& sighting, size_t channel) {
  for (LogicBlock& block : sighting.blocks) block.traces[channel].initial = !block.traces[channel].initial;
}

std::string move_pin(Sighting& sighting, const std::string& role, size_t channel) {
  const size_t from = std::exchange(sighting.conditions.digital.at(role), channel);
  for (auto& [other, place] : sighting.conditions.digital) {
    if (other == role || place != channel) continue;
    place = from;
    return other;
  }
  return "";
}

size_t edges_on(const Sighting& sighting, size_t channel) {
  size_t edges = 0;
  for (const LogicBlock& block : sighting.blocks) edges += block.traces[channel].edges.size();
  return edges;
}

void examine_wiring(const Job& job, const Limits& limits, Sighting sighting, DoctorNotes& notes) {
  const std::map<std::string, size_t> wired = sighting.conditions.digital;
  const bool has_tx = job.board.uart && wired.contains("tx");
  if (has_tx) examine_tx_pin(*job.board.uart, sighting, notes);
  if (const auto slow = too_slow_for_bus(job.board, sighting)) return notes.push_back(*slow);
  WiringSearch search(job, limits, sighting);
  for (size_t changes = 0; changes < 2 * wired.size() && search.improve();) ++changes;
  for (const Pin& pin : job.board.pins) {
    if (sighting.conditions.analog.contains(pin.role))
      notes.push_back(describe_analog_pin(pin.role, sighting));
    if (!wired.contains(pin.role) || (has_tx && pin.role == "tx")) continue;
    const size_t channel = sighting.conditions.digital.at(pin.role);
    if (job.board.sensor && (pin.role == "int" || pin.role == "adc_rdy") &&
        edges_on(sighting, channel) == 0) {
      notes.push_back(
          {pin.role, Health::ok,
           fmt::format(
               "{} stays still, as it does where the firmware polls or its pulses are too short to see.",
               sighting.conditions.capture->channels[channel])});
      continue;
    }
    notes.push_back(describe_pin(pin.role, sighting, wired, search.is_inverted(channel)));
  }
  if (job.board.sensor) notes.push_back(describe_bus(job.board, sighting));

  // Some readings take longer to come than the doctor watches, so only those that have come are mentioned.
  std::vector<std::string> broken;
  for (const auto& [name, has_value] : search.misses()) {
    if (has_value) broken.push_back(name);
  }
  if (!sighting.conditions.stimulus) {
    notes.push_back({"light", Health::warning,
                     "no known finger was presented, so swapped red and IR pins may go unseen."});
  } else if (!broken.empty()) {
    notes.push_back({"board", Health::warning,
                     fmt::format("it misses its limits on {}. Level the station, or try a known good board.",
                                 join(broken))});
  }
}

}  // namespace oxirig
