#include "rig/regression/wording.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <filesystem>
#include <map>

#include "rig/base/text.h"

namespace oxirig {
namespace {

/// Enough to show two digits of the smallest amount that matters in this row.
int decimals_for(const MeasurementChange& change) {
  double scale = change.allowed.value_or(0);
  if (scale <= 0) scale = std::abs(change.shift.value_or(0));
  if (scale <= 0) {
    const auto& known = change.after && change.after->value ? change.after : change.before;
    scale = known ? std::abs(known->value.value_or(0)) / 100 : 0;
  }
  const auto whole = [](const std::optional<Measurement>& one) {
    return !one || one->value.value_or(0) == std::round(one->value.value_or(0));
  };
  if (!(scale > 0) || !std::isfinite(scale) || (whole(change.before) && whole(change.after))) return 0;
  return std::clamp(1 - static_cast<int>(std::floor(std::log10(scale))), 0, 9);
}

std::string value_words(const std::optional<Measurement>& measurement, int decimals) {
  if (!measurement || !measurement->value) return "";
  return fmt::format("{:.{}f}{}{}", *measurement->value, decimals, measurement->unit.empty() ? "" : " ",
                     measurement->unit);
}

std::string limit_words(const Measurement& measurement) {
  if (measurement.low && measurement.high)
    return fmt::format("limits {:g} to {:g}", *measurement.low, *measurement.high);
  if (measurement.low) return fmt::format("at least {:g}", *measurement.low);
  return measurement.high ? fmt::format("at most {:g}", *measurement.high) : "";
}

std::string counted(size_t number, std::string_view noun) {
  return fmt::format("{} {}{}", number, noun, number == 1 ? "" : "s");
}

}  // namespace

std::string change_label(ChangeKind kind) {
  constexpr std::array<const char*, 8> kLabels = {"NEW FAILURE", "MOVED", "VANISHED",  "still failing",
                                                  "fixed",       "added", "unchanged", "not judged"};
  return kLabels.at(static_cast<size_t>(kind));
}

ChangeCells change_cells(const MeasurementChange& change) {
  const int decimals = decimals_for(change);
  ChangeCells cells{.before = value_words(change.before, decimals),
                    .after = value_words(change.after, decimals),
                    .note = change.note};
  if (change.shift) cells.shift = fmt::format("{:+.{}f}", *change.shift, decimals);
  if (change.after && change.after->outcome == Outcome::fail) {
    const std::string limits = limit_words(*change.after);
    cells.note = limits + (limits.empty() || change.note.empty() ? "" : "; ") + change.note;
  } else if (change.allowed) {
    cells.allowed = *change.allowed < 100 ? fmt::format("±{:.2g}", *change.allowed)
                                          : fmt::format("±{:.0f}", *change.allowed);
  }
  return cells;
}

std::string change_sentence(const MeasurementChange& change) {
  const ChangeCells cells = change_cells(change);
  std::string text = change.step.empty() ? "The run" : change.step;
  if (!change.measurement.empty()) text += " " + change.measurement;
  if (change.kind == ChangeKind::moved) {
    return fmt::format("{} moved from {} to {} ({}, allowed {})", text, cells.before, cells.after,
                       cells.shift, cells.allowed);
  }
  text += ": " + lower(change_label(change.kind));
  if (!cells.after.empty()) text += ", " + cells.after;
  if (!cells.before.empty()) text += ", was " + cells.before;
  return cells.note.empty() ? text : fmt::format("{} ({})", text, cells.note);
}

std::string comparison_summary(const Comparison& comparison) {
  const auto list = [&](ChangeKind first, ChangeKind last) {
    std::vector<std::string> parts;
    for (int i = static_cast<int>(first); i <= static_cast<int>(last); ++i) {
      const auto kind = static_cast<ChangeKind>(i);
      const size_t number = comparison.count(kind);
      if (number == 0) continue;
      parts.push_back(kind == ChangeKind::new_failure
                          ? counted(number, "new failure")
                          : fmt::format("{} {}", number, lower(change_label(kind))));
    }
    return parts.empty() ? "" : " " + join(parts) + ".";
  };
  std::string text;
  if (comparison.outcome > Outcome::fail) {
    text =
        fmt::format("The newer run ended as '{}', so there is no verdict.", outcome_name(comparison.outcome));
  } else if (comparison.regressions() == 0) {
    text = "No regressions.";
  } else {
    text = counted(comparison.regressions(), "regression") + ":";
  }
  return text + list(ChangeKind::new_failure, ChangeKind::vanished) +
         list(ChangeKind::still_failing, ChangeKind::not_judged);
}

std::string comparison_cause(const Comparison& comparison, const Record& current) {
  if (comparison.outcome != Outcome::fail) return "";
  if (comparison.count(ChangeKind::new_failure) > 0 && !current.diagnosis.empty() &&
      current.diagnosis.front().id != "regression")
    return current.diagnosis.front().sentence;
  // One slip moves the same measurement in many steps.
  std::map<std::string, std::vector<const MeasurementChange*>> moved;
  for (const MeasurementChange& change : comparison.changes) {
    if (change.kind == ChangeKind::moved) moved[change.measurement].push_back(&change);
  }
  if (moved.empty() || comparison.count(ChangeKind::new_failure) > 0)
    return change_sentence(comparison.changes.front()) + ".";
  const auto& [name, changes] =
      *std::ranges::max_element(moved, {}, [](const auto& entry) { return entry.second.size(); });
  const auto excess = [](const MeasurementChange* change) {
    return std::abs(*change->shift) / std::max(*change->allowed, 1e-300);
  };
  const size_t rises =
      std::ranges::count_if(changes, [](const MeasurementChange* change) { return *change->shift > 0; });
  return fmt::format("No limit is newly broken, but {} has {} in {}. Most of all, {}.", name,
                     rises == changes.size() ? "risen"
                     : rises == 0            ? "fallen"
                                             : "moved",
                     counted(changes.size(), "step"),
                     change_sentence(*std::ranges::max(changes, {}, excess)));
}

std::string firmware_words(const FirmwareRecord& firmware) {
  std::vector<std::string> parts;
  if (!firmware.file.empty()) parts.push_back(std::filesystem::path(firmware.file).filename().string());
  if (!firmware.version.empty()) parts.push_back("version " + firmware.version);
  if (!firmware.sha256.empty()) parts.push_back("sha256 " + firmware.sha256.substr(0, 12));
  return join(parts);
}

}  // namespace oxirig
