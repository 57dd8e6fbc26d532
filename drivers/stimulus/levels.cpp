#include "drivers/stimulus/levels.h"

#include <fmt/core.h>

#include <ctime>

#include "rig/base/files.h"
#include "rig/base/iso_time.h"
#include "rig/base/text.h"
#include "rig/settings/document.h"
#include "rig/settings/toml_text.h"

namespace oxirig {
namespace {

std::optional<std::time_t> parse_utc(const std::string& text) {
  // Only the seconds count, whatever follows them.
  const auto time = parse_iso_8601(text.substr(0, 19));
  return time ? std::optional(time->whole.time_since_epoch().count()) : std::nullopt;
}

}  // namespace

double Levelling::age_s() const { return std::difftime(std::time(nullptr), parse_utc(utc).value_or(0)); }

Levelling read_levelling(const std::filesystem::path& path, const std::string& driver,
                         const LevelScale& scale) {
  const Setting root = load_document("levelling", path.string()).root;
  root.only({"levelled", "reference", "operator", "plan", "driver", "identity", "red", "ir", "counts"});
  if (!same_letters(root["driver"].text(), driver))
    root["driver"].refuse(
        "these levels are for another kind of stimulus. Delete this file, and run 'oxirig level'.");
  const auto level = [&](const char* colour) {
    return root[colour].quantity(scale.unit, scale.range.min, scale.range.max);
  };
  Levelling levelling{.utc = root["levelled"].text(),
                      .reference = root["reference"].text(),
                      .operator_name = root.text_or("operator", ""),
                      .plan = root.text_or("plan", ""),
                      .driver = driver,
                      .identity = root["identity"].text(),
                      .levels = {level("red"), level("ir")}};
  if (!parse_utc(levelling.utc)) root["levelled"].refuse("give a UTC time such as \"2026-03-01T14:05:09Z\".");
  for (const Setting& count : root.table("counts").entries()) levelling.counts[count.key()] = count.number();
  return levelling;
}

void write_levelling(const std::filesystem::path& path, const Levelling& levelling, const LevelScale& scale) {
  std::string text =
      "# Written by 'oxirig level'. Every run on this station uses these levels.\nformat = 1\n";
  const auto add = [&](const char* key, const std::string& value) {
    text += fmt::format("{} = {}\n", key, toml_text(value));
  };
  add("levelled", levelling.utc);
  add("reference", levelling.reference);
  add("operator", levelling.operator_name);
  add("plan", levelling.plan);
  add("driver", levelling.driver);
  add("identity", levelling.identity);
  add("red", fmt::format("{:.5f} {}", levelling.levels.red, scale.unit));
  add("ir", fmt::format("{:.5f} {}", levelling.levels.ir, scale.unit));
  text += "\n[counts]\n";
  for (const auto& [name, value] : levelling.counts) text += fmt::format("{} = {:.1f}\n", name, value);
  write_file(path, text, IfExists::replace);
}

}  // namespace oxirig
