#include "reports/statistics/views/statistics_listings.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "reports/format/numbers.h"
#include "reports/statistics/views/views.h"

namespace oxirig {
namespace {

constexpr size_t kLongestListing = 20;
constexpr size_t kMeasurementsInText = 12;

std::string percent_text(std::optional<double> pct) {
  // One failure in ten thousand must not read as a perfect yield.
  return pct ? format_fixed(*pct < 100 ? std::min(*pct, 99.9) : *pct, 1) + " %" : "-";
}

std::string index_text(std::optional<double> index) { return index ? format_fixed(*index, 2) : "-"; }

std::string amount_text(double change, const std::string& unit) {
  return with_unit(format_number(std::abs(change), 3), unit);
}

Listing yield_listing(const std::string& what, const std::vector<GroupYield>& groups) {
  if (groups.size() < 2) return {};
  const size_t shown = what == "slot" ? groups.size() : std::min(groups.size(), kLongestListing);
  Listing listing{.title = fmt::format("Yield by {}{}", what, shown < groups.size() ? " (the latest)" : ""),
                  .headers = {"Name", ">Boards", ">First pass", ">Final", ">Rig errors"}};
  for (const auto& [name, yield] : std::span(groups).last(shown)) {
    listing.rows.push_back({name.empty() ? "(none)" : name, std::to_string(yield.boards),
                            percent_text(yield.first_pass_pct()), percent_text(yield.final_pct()),
                            std::to_string(yield.errors)});
  }
  return listing;
}

}  // namespace

Facts statistics_facts(const LineStatistics& statistics) {
  const Yield& yield = statistics.yield;
  Facts facts = {
      {"First-pass yield", fmt::format("{} ({} of {})", percent_text(yield.first_pass_pct()),
                                       yield.first_passes, yield.first_tests)},
      {"Final yield",
       fmt::format("{} ({} of {})", percent_text(yield.final_pct()), yield.final_passes, yield.boards)},
      {"Runs",
       fmt::format("{} ({}, {}, {} aborted, {} marginal)", yield.runs, count_of(yield.retests, "retest"),
                   count_of(yield.errors, "rig error"), yield.aborts, yield.marginal)},
      {"Period (UTC)", minute_text(statistics.first_utc) + " to " + minute_text(statistics.last_utc)}};
  if (statistics.left_out > 0)
    facts.emplace_back("Left out",
                       count_of(statistics.left_out, statistics.simulated ? "real run" : "simulated run"));
  if (statistics.by_revision.size() == 1) facts.emplace_back("Plan", statistics.by_revision.front().name);
  return facts;
}

std::vector<std::string> statistics_alerts(const LineStatistics& statistics) {
  std::vector<std::string> alerts;
  for (const MeasurementStatistics& m : statistics.measurements) {
    const std::string title = measurement_title(statistics, m);
    for (const ControlChart& chart : m.charts) {
      const std::string slot = slot_label(chart.station, chart.slot);
      if (chart.drift) {
        alerts.push_back(fmt::format("{}: {} has drifted {} by {}.", slot, title,
                                     *chart.drift > 0 ? "up" : "down", amount_text(*chart.drift, m.unit)));
      }
      if (chart.offset) {
        alerts.push_back(fmt::format("{}: {} is {} {} than in other slots.", slot, title,
                                     amount_text(*chart.offset, m.unit),
                                     *chart.offset > 0 ? "higher" : "lower"));
      }
    }
    for (const BuildTrend& build : m.builds) {
      if (!build.shift) continue;
      alerts.push_back(fmt::format("Firmware {}: {} is {} {} than in the build before.", build.firmware,
                                   title, amount_text(*build.shift, m.unit),
                                   *build.shift > 0 ? "higher" : "lower"));
    }
  }
  return alerts;
}

Listing pareto_listing(const std::vector<CauseCount>& causes) {
  Listing listing{.title = "Why boards fail", .headers = {"Cause", ">Count", ">Share", ">Cumulative"}};
  for (const CauseCount& cause : causes)
    listing.rows.push_back({cause.cause, std::to_string(cause.count), percent_text(cause.pct),
                            percent_text(cause.cumulative_pct)});
  return listing;
}

Listing rig_error_listing(const std::vector<CauseCount>& causes) {
  Listing listing{.title = "Rig errors", .headers = {"Cause", ">Count", "The latest"}};
  for (const CauseCount& cause : causes)
    listing.rows.push_back({cause.cause, std::to_string(cause.count), cause.example});
  return listing;
}

std::vector<Listing> yield_listings(const LineStatistics& statistics) {
  return {yield_listing("plan", statistics.by_plan), yield_listing("revision", statistics.by_revision),
          yield_listing("slot", statistics.by_slot), yield_listing("lot", statistics.by_lot),
          yield_listing("firmware", statistics.by_firmware)};
}

MeasurementList by_capability(const LineStatistics& statistics) {
  MeasurementList list;
  for (const MeasurementStatistics& measurement : statistics.measurements) list.push_back(&measurement);
  std::ranges::stable_sort(
      list, {}, [](const MeasurementStatistics* m) { return m->capability.cpk.value_or(HUGE_VAL); });
  return list;
}

std::string measurement_title(const LineStatistics& statistics, const MeasurementStatistics& measurement) {
  return fmt::format("{} at {}{}", measurement.name, measurement.step,
                     statistics.by_plan.size() > 1 ? " of " + measurement.plan : "");
}

Listing capability_listing(const LineStatistics& statistics, const MeasurementList& measurements) {
  Listing listing{.title = "Capability, lowest first",
                  .headers = {"Measurement", ">n", ">Mean", ">Std. dev.", "Limits", ">Cp", ">Cpk", ">Ppk"}};
  for (const MeasurementStatistics* m : measurements) {
    const Capability& c = m->capability;
    if (c.count == 0) continue;
    listing.rows.push_back({measurement_title(statistics, *m), std::to_string(c.count),
                            with_unit(format_number(c.mean), m->unit), format_number(c.sigma_overall, 3),
                            format_limits(m->low, m->high), index_text(c.cp), index_text(c.cpk),
                            index_text(c.ppk)});
  }
  return listing;
}

std::string statistics_text(const LineStatistics& statistics) {
  if (statistics.yield.runs == 0) return "No run matches.\n";
  std::string text = statistics.simulated ? fmt::format("{}\n", kSimulatedStatistics) : "";
  for (const auto& [name, value] : statistics_facts(statistics))
    text += fmt::format("{:<18}{}\n", name, value);
  const std::vector<std::string> alerts = statistics_alerts(statistics);
  if (!alerts.empty()) text += "\nAlerts\n";
  for (const std::string& alert : alerts) text += "  " + alert + "\n";
  text += listing_text(pareto_listing(statistics.failures));
  text += listing_text(rig_error_listing(statistics.rig_errors));
  for (const Listing& listing : yield_listings(statistics)) text += listing_text(listing);
  MeasurementList worst = by_capability(statistics);
  const size_t more = worst.size() - std::min(worst.size(), kMeasurementsInText);
  worst.resize(worst.size() - more);
  text += listing_text(capability_listing(statistics, worst));
  if (more > 0) text += fmt::format("  and {} more; see --measurement, --html or --json\n", more);
  return text;
}

}  // namespace oxirig
