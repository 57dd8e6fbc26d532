// What the programmable stimuli share: levels that `oxirig level` finds and that every run then only reads.
#pragma once

#include "drivers/stimulus/levels.h"
#include "rig/instruments/instruments.h"
#include "rig/settings/setting.h"

namespace oxirig {

class LevelledStimulus : public Stimulus {
 public:
  /// Throws RigError where the levels are missing though asked for, too old, or from another instrument.
  InstrumentRecord open() final;

  const LevelScale& scale() const { return scale_; }
  const Levels& levels() const { return levels_; }
  const std::filesystem::path& levels_file() const { return file_; }
  const std::optional<Levelling>& levelling() const { return levelling_; }
  /// For `oxirig level` alone. It holds from the next present(), and stores nothing.
  void try_levels(const Levels& levels);

 protected:
  /// `keys` are the driver's own. Throws InputError.
  LevelledStimulus(std::string driver, LevelScale scale, Setting table, std::vector<std::string> keys);
  /// Returns the instrument's identity.
  virtual std::string connect() = 0;
  /// The table's `settle`, where it has one.
  double settle_s(double usual_s) const { return settle_s_.value_or(usual_s); }

 private:
  void require_valid_levels(const std::string& identity) const;

  std::string driver_;
  LevelScale scale_;
  Setting table_;
  std::filesystem::path file_;
  std::optional<double> settle_s_;
  std::optional<double> max_age_s_;
  std::optional<Levelling> levelling_;
  Levels levels_;
  bool trying_ = false;
};

}  // namespace oxirig
