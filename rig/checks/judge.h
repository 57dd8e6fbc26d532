// Readings against limits, and failures to their likely causes.
#pragma once

#include "rig/checks/check.h"

namespace oxirig {

/// A limit is decided once the value is this many standard uncertainties from it.
inline constexpr double kGuardBand = 2;

struct Judgement {
  /// Outcome, stimulus, measurements and series. A step that breaks a limit fails even if another is
  /// undecided.
  StepRecord step;
  /// Watching for longer could change nothing that a limit is waiting for.
  bool complete = true;
  /// A limit is broken that no further watching can mend.
  bool beyond_hope = false;
  /// Limited measurements that have had no evidence at all.
  std::vector<std::string> awaited;
};

Judgement judge(const Findings& findings, const Limits& limits, const Catalogue& catalogue,
                const Conditions& conditions);

/// The likely causes of the steps that count and did not pass, most likely first.
std::vector<Cause> diagnose(const std::vector<CheckRecipe>& recipes, const std::vector<StepRecord>& steps);

/// For diagnoses: a step's measurements by name.
class Symptoms {
 public:
  explicit Symptoms(const StepRecord& step) : step_(step) {}
  bool failed(std::string_view name) const { return has(name, Outcome::fail); }
  bool passed(std::string_view name) const { return has(name, Outcome::pass); }
  /// Failed with a value, and not for want of evidence.
  bool broken(std::string_view name) const { return failed(name) && step_.find(name)->value; }
  bool high(std::string_view name) const;
  /// NaN where there is none, so that any comparison is false.
  double value(std::string_view name) const;
  double expected(std::string_view name) const;

 private:
  bool has(std::string_view name, Outcome outcome) const;

  const StepRecord& step_;
};

}  // namespace oxirig
