#include "rig/checks/probe_filter.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "rig/base/text.h"

namespace oxirig {
namespace {

/// A pulse this long can light an LED or fire a strobe, and so is always held against the board.
constexpr double kRuntS = 1e-6;
/// Ringing on a probe's lead has half-periods below this.
constexpr double kRingingS = 200e-9;
/// A slower analyzer shows a board's own short pulses as a sample or two.
constexpr double kLeastFilteredRateHz = 500e3;
/// Under the shortest pulse of I²C at 1 MHz, which is 260 ns.
constexpr double kBusGlitchS = 170e-9;
constexpr double kUsualSkewS = 100e-9;

/// These pass between two drivers, which leaves slivers that are no fault of a probe.
bool is_handed_over(const Pin& pin) { return pin.role == "sda" || pin.role == "miso" || pin.role == "mosi"; }

std::optional<GlitchRule> glitch_rule(const Board& board, const std::string& role, size_t place,
                                      double rate_hz) {
  using When = GlitchRule::When;
  const auto samples = [&](double seconds) {
    return static_cast<uint64_t>(std::min(seconds * rate_hz, 1e15));
  };
  const uint64_t widest = std::max<uint64_t>(2, samples(kRingingS));
  if (role == "tx" && board.uart) {
    const double bit_s = 1 / board.uart->line.baud;
    return GlitchRule{place, std::min(widest, samples(bit_s / 4)), std::min(3 * widest, samples(bit_s / 2))};
  }
  if (!board.sensor) {
    const bool lights = role == "red" || role == "ir";
    return GlitchRule{place, widest, std::max(3 * widest, samples(kRuntS)),
                      lights ? When::always : When::has_long_pulses};
  }
  if (role == "scl" || role == "sda") {
    const uint64_t on_bus = std::min(std::max<uint64_t>(2, samples(kBusGlitchS / 2)), samples(kBusGlitchS));
    return GlitchRule{place, on_bus, 2 * on_bus};
  }
  if (role == "sclk") return GlitchRule{place, 2, 4, When::is_slow};
  if (role == "mosi" || role == "miso" || role == "cs") return GlitchRule{place, 2, 4, When::as_the_first};
  return std::nullopt;
}

}  // namespace

double edge_skew_s(const Board& board, const Conditions& conditions) {
  const auto figure = board.figures.find("edge_skew");
  const auto stated = figure ? convert(figure->written_quantity(), "s") : std::nullopt;
  return conditions.ideal_probes ? 0 : std::max(0.0, stated.value_or(kUsualSkewS));
}

ProbeFilter::ProbeFilter(const Board& board, const Conditions& conditions)
    : sample_s_(conditions.sample_s()), start_s_(conditions.start_s) {
  if (!conditions.capture || conditions.ideal_probes ||
      conditions.capture->sample_rate_hz < kLeastFilteredRateHz)
    return;
  std::vector<GlitchRule> rules;
  for (const auto& [role, place] : conditions.digital) {
    const auto rule = glitch_rule(board, role, place, conditions.capture->sample_rate_hz);
    if (!rule || rule->widest == 0) continue;
    const bool leads = rule->when == GlitchRule::When::is_slow;
    rules.insert(leads ? rules.begin() : rules.end(), *rule);
    pins_.insert(leads ? pins_.begin() : pins_.end(), board.find_pin(role));
  }
  if (!rules.empty()) filter_.emplace(rules);
}

void ProbeFilter::report(Findings& findings) const {
  if (!filter_) return findings.add(kProbeGlitches, Reading::not_applicable("no pin is filtered"));
  std::vector<std::string> places;
  double total = 0;
  for (size_t i = 0; i < pins_.size(); ++i) {
    const GlitchCounts& counts = filter_->counts(i);
    if (counts.bursts == 0 || is_handed_over(*pins_[i])) continue;
    total += static_cast<double>(counts.bursts);
    places.push_back(fmt::format("{} on {}", counts.bursts, pins_[i]->name));
    if (pins_[i]->role == "tx") continue;
    findings.edge_doubt_s =
        std::max(findings.edge_doubt_s, static_cast<double>(counts.longest_ringing) * sample_s_);
    if (static_cast<double>(counts.widest + 1) * sample_s_ <= 1.001 * kRuntS) continue;
    findings.rig_doubts.push_back(
        fmt::format("{} has a pulse of a sample or two at {:.3f} s. The analyzer is too slow to tell a "
                    "glitch on its probe from a runt of the board's. Sample at 3 MHz or more.",
                    pins_[i]->name, std::max(0.0, static_cast<double>(counts.first) * sample_s_ - start_s_)));
  }
  findings.add(kProbeGlitches, Reading::of(total));
  if (total == 0) return;
  findings.warnings.push_back(
      fmt::format("Glitches or ringing, too short to be the board's, were filtered out: {}. Shorten the "
                  "probes' ground leads, and keep the leads apart.",
                  join(places)));
}

}  // namespace oxirig
