// What the general checks share: reading their [[check]] table, naming their measurements, and standing
// aside where their signals are not wired.
#pragma once

#include "rig/checks/check.h"

namespace oxirig {

/// A check that gives its readings in the order in which they were declared, and leaves their names to
/// others.
class Gauge {
 public:
  virtual ~Gauge() = default;
  virtual void feed(const Signals& signals) = 0;
  virtual std::vector<Reading> readings() const = 0;
};

class CheckTable {
 public:
  /// Refuses any key but `keys`, `name`, `report` and `rename`.
  CheckTable(const Setting& table, const Board& board, std::vector<std::string> keys);

  const Setting& keys() const { return table_; }
  const Board& board() const { return board_; }

  /// Each of these returns what the setting names, and notes that the check cannot work without it.
  std::string digital_pin(const Setting& role);
  std::vector<std::string> digital_pins(const Setting& roles);
  std::string analog_pin(const Setting& role);
  size_t field(const Setting& name);

  /// A value above 0, or one of the board's figures.
  double positive(const Setting& setting, std::string_view unit) const;
  double positive_or(std::string_view key, std::string_view unit, double fallback) const;

  /// The next measurement, whose name is the check's name, '_' and `suffix`.
  void declare(const std::string& suffix, MeasurementInfo info);
  void declare_microseconds(const std::string& suffix) {
    declare(suffix, {.unit = "us", .per_sample_s = 1e6});
  }

  /// In the order of declaration; empty for those that `report` leaves out.
  std::vector<std::string> full_names() const;
  Catalogue catalogue() const;

  /// `Kind` is made from `setup` and the conditions of each step.
  template <class Kind, class Setup>
  CheckRecipe recipe(Setup setup) const {
    return recipe_for(
        [setup](const Conditions& conditions) { return std::make_unique<Kind>(setup, conditions); });
  }

 private:
  CheckRecipe recipe_for(const std::function<std::unique_ptr<Gauge>(const Conditions&)>& start) const;
  std::string pin(const Setting& role, bool analog);

  Setting table_;
  const Board& board_;
  std::vector<Pin> pins_;
  bool needs_uart_ = false;
  std::vector<std::string> suffixes_;
  std::vector<MeasurementInfo> infos_;
};

/// A text that can be, or begin, the name of a measurement.
std::string measurement_name(const Setting& setting);

}  // namespace oxirig
