// All that `oxirig stats` reports, as plain values. docs/results.md gives the methods.
#pragma once

#include "reports/statistics/process.h"
#include "reports/statistics/yield.h"

namespace oxirig {

/// One measurement over time, in one slot of one station.
struct ControlChart {
  std::string station;
  std::string slot;
  std::vector<double> values;
  ControlLimits limits;
  size_t beyond_limits = 0;
  std::optional<double> drift;   ///< of its latest values from its first
  std::optional<double> offset;  ///< of its latest values from those of the other slots
};

struct BuildTrend {
  std::string firmware;
  size_t count = 0;
  double mean = 0;
  double sigma = 0;
  std::optional<double> shift;  ///< from the build before
};

struct MeasurementStatistics {
  std::string plan;
  std::string step;
  std::string name;
  std::string unit;
  std::optional<double> low;  ///< the latest run's
  std::optional<double> high;
  Capability capability;
  Histogram histogram;
  std::vector<ControlChart> charts;
  std::vector<BuildTrend> builds;  ///< in the order in which they appeared
};

struct GroupYield {
  std::string name;
  Yield yield;
};

struct LineStatistics {
  bool simulated = false;
  size_t left_out = 0;  ///< runs of the other kind, real or simulated
  std::string first_utc;
  std::string last_utc;
  Yield yield;
  std::vector<GroupYield> by_plan;
  std::vector<GroupYield> by_slot;
  std::vector<GroupYield> by_lot;
  std::vector<GroupYield> by_firmware;
  std::vector<CauseCount> failures;
  std::vector<CauseCount> rig_errors;
  size_t measured_runs = 0;
  std::vector<MeasurementStatistics> measurements;
  std::vector<GroupYield> by_revision;  ///< each plan's revisions and hashes
  /// By the hour, day or month in UTC, as the runs span up to 3 days, up to 180 or more. A name is the
  /// beginning of a time.
  std::vector<GroupYield> over_time;
};

struct StatisticsRequest {
  /// Where it leaves `simulated` open, real runs are taken, or simulated ones if there is no real one.
  RunFilter filter;
  std::vector<std::string> measurements;  ///< by name; none for all that have a limit
  size_t measured_runs = 5000;            ///< measurements come from the latest so many; yield, from all
};

/// Throws InputError for a measurement that no run has.
LineStatistics line_statistics(Sql& database, const StatisticsRequest& request);

/// "C (3fa9c1d2)": the revision, and the beginning of the hash.
std::string plan_version(const RunSummary& run);

/// "line-1/A", or the station alone where it has no slots.
std::string slot_label(const std::string& station, const std::string& slot);

}  // namespace oxirig
