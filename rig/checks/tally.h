// Running figures that checks keep in constant memory: counts, extremes and thinned-out series.
#pragma once

#include "rig/checks/check.h"

namespace oxirig {

/// How often something has happened that should not.
class Tally {
 public:
  void add(double time_s, double count = 1);
  double count() const { return history_.empty() ? 0 : history_.back().value; }
  Reading reading() const;

 private:
  std::vector<Moment> history_;
};

/// The least and the greatest of a run of values, and when each record was set.
class Extremes {
 public:
  void add(double time_s, double value) {
    if (lows_.empty() || value < lows_.back().value || value > highs_.back().value) set_record(time_s, value);
  }
  bool empty() const { return lows_.empty(); }
  /// Each times `scale`, which is positive; missing, for the reason `if_empty`, where there was no value.
  Reading least(const std::string& if_empty, double scale = 1, double uncertainty = 0) const;
  Reading greatest(const std::string& if_empty, double scale = 1, double uncertainty = 0) const;

 private:
  void set_record(double time_s, double value);

  std::vector<Moment> lows_;
  std::vector<Moment> highs_;
};

/// A signal for plots. Neighbours are averaged so that a few hundred points cover any length.
class SeriesBuilder {
 public:
  SeriesBuilder(std::string name, std::string unit) : series_{std::move(name), std::move(unit)} {}
  void add(double time_s, double value);
  /// Adds the series, times `scale`, unless it is empty.
  void report(Findings& findings, double scale = 1) const;

 private:
  Series series_;
  size_t stride_ = 1;
  size_t pending_ = 0;
  Moment sum_;
};

}  // namespace oxirig
