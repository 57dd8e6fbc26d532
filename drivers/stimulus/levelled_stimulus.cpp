#include "drivers/stimulus/levelled_stimulus.h"

#include <fmt/core.h>

#include <algorithm>

#include "drivers/protocols/dialogue.h"
#include "rig/base/text.h"

namespace oxirig {

LevelledStimulus::LevelledStimulus(std::string driver, LevelScale scale, Setting table,
                                   std::vector<std::string> keys)
    : driver_(std::move(driver)), scale_(std::move(scale)), table_(std::move(table)) {
  const std::string red = scale_.separate ? "red_level" : "level";
  const std::string ir = scale_.separate ? "ir_level" : "level";
  keys.insert(keys.end(), {"settle", "levels_file", "levels_last", red});
  if (scale_.separate) keys.push_back(ir);
  table_.only(with_connection_keys(std::move(keys)));
  if (const auto settle = table_.find("settle")) settle_s_ = settle->quantity("s", 0, 60);

  const auto level = [&](const std::string& key) {
    return table_.quantity_or(key, scale_.unit, scale_.usual, scale_.range.min, scale_.range.max);
  };
  levels_ = {level(red), level(ir)};
  if (const auto lasting = table_.find("levels_last")) max_age_s_ = lasting->quantity("s", 60, 1e9);
  // Beside the file that says where the instrument is, so that stations which extend it share its levels.
  file_ = table_.has("levels_file")
              ? table_["levels_file"].path()
              : std::filesystem::path(table_["port"].place().file).replace_extension(".levels.toml");
  std::error_code ignored;
  if (!exists(symlink_status(file_, ignored))) return;
  levelling_ = read_levelling(file_, driver_, scale_);
  levels_ = levelling_->levels;
}

void LevelledStimulus::try_levels(const Levels& levels) {
  trying_ = true;
  levels_ = {std::clamp(levels.red, scale_.range.min, scale_.range.max),
             std::clamp(levels.ir, scale_.range.min, scale_.range.max)};
}

void LevelledStimulus::require_valid_levels(const std::string& identity) const {
  const auto fail = [&](const std::string& why) {
    throw RigError(
        fmt::format("{} {}. Run 'oxirig level' with a known good board.", capabilities().name, why));
  };
  constexpr double kDayS = 86400;
  if (!levelling_) {
    if (table_.has("levels_file") || max_age_s_)
      fail("has not been levelled: there is no " + printable(file_.string()));
  } else if (levelling_->identity != identity) {
    fail(fmt::format("is '{}', but the levels are those of '{}'", identity, printable(levelling_->identity)));
  } else if (max_age_s_ && levelling_->age_s() > *max_age_s_) {
    fail(fmt::format("was levelled {:.1f} days ago, and its levels last {:g}", levelling_->age_s() / kDayS,
                     *max_age_s_ / kDayS));
  }
}

InstrumentRecord LevelledStimulus::open() {
  InstrumentRecord record{.driver = driver_, .identity = connect()};
  if (!trying_) require_valid_levels(record.identity);
  record.details["levels"] =
      fmt::format("red {0:.4g} {2}, IR {1:.4g} {2}", levels_.red, levels_.ir, scale_.unit);
  record.details["levelled"] = levelling_ ? levelling_->utc : "never";
  if (levelling_) record.details["reference_board"] = levelling_->reference;
  return record;
}

}  // namespace oxirig
