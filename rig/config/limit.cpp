#include "rig/config/limit.h"

#include <fmt/core.h>

#include <algorithm>
#include <limits>

#include "rig/base/text.h"

namespace oxirig {
namespace {

class LimitReader {
 public:
  LimitReader(const Setting& table, const MeasurementInfo& info, const Board& board)
      : table_(table), info_(info), board_(board) {}

  /// A bare number is in the measurement's unit, which its name gives.
  std::optional<double> value(const char* key) const {
    const auto written = table_.find(key);
    if (!written) return std::nullopt;
    const Setting setting = board_.resolve(*written);
    const Quantity quantity = setting.written_quantity();
    if (quantity.unit.empty()) return quantity.value;
    if (const auto converted = convert(quantity, info_.unit)) return converted;
    written->refuse(fmt::format("'{}' is the wrong unit for {}, which is {}.", printable(quantity.unit),
                                table_.key(), info_.unit.empty() ? "a plain number" : "in " + info_.unit));
  }

  /// A percentage is a share of the value, unless the measurement is itself in percent.
  std::optional<Allowance> allowance(const char* key) const {
    const auto written = table_.find(key);
    if (!written) return std::nullopt;
    const Quantity quantity = board_.resolve(*written).written_quantity();
    if (quantity.value < 0)
      written->refuse("this cannot be negative. It applies to both sides, so leave out the sign.");
    const auto percent = convert(quantity, "%");
    if (percent && !convert(quantity, info_.unit)) return Allowance{*percent / 100, true};
    return Allowance{*value(key), false};
  }

 private:
  const Setting& table_;
  const MeasurementInfo& info_;
  const Board& board_;
};

/// Where a variant states a limit in another form than the plan that it extends, the variant's form stands.
Setting newest_form(Setting table) {
  const auto age = [&](const std::vector<std::string>& keys) {
    int youngest = std::numeric_limits<int>::max();
    for (const std::string& key : keys)
      youngest = table.has(key) ? std::min(youngest, table[key].generation()) : youngest;
    return youngest;
  };
  const auto keep_newer = [&](const std::vector<std::string>& one, const std::vector<std::string>& other) {
    if (age(one) != age(other)) table = table.without(age(one) < age(other) ? other : one);
  };
  keep_newer({"min", "max"}, {"nominal", "follows", "tolerance", "marginal_tolerance"});
  keep_newer({"nominal"}, {"follows"});
  keep_newer({"grace"}, {"marginal_min", "marginal_max", "marginal_tolerance"});
  return table;
}

void check_form(const Limit& limit, const Setting& table, const MeasurementInfo& info) {
  const bool centred = limit.nominal || limit.follows_stimulus;
  const bool bounded = limit.min || limit.max;
  if (limit.nominal && limit.follows_stimulus) table.refuse("give 'nominal' or 'follows', not both.");
  if (bounded && (centred || limit.tolerance))
    table.refuse("give 'min' and 'max', or a 'tolerance', not both.");
  if (centred && !limit.tolerance) table.refuse("'tolerance' is missing. Add it.");
  if (!centred && (limit.tolerance || limit.marginal_tolerance))
    table.refuse("a tolerance needs 'nominal', or follows = \"stimulus\".");
  if (!centred && !bounded && (!limit.drift || limit.marginal_min || limit.marginal_max || limit.grace)) {
    table.refuse("this limits nothing. Give 'min' or 'max', or a 'tolerance' with 'nominal' or 'follows'.");
  }
  if (limit.grace && (limit.marginal_min || limit.marginal_max || limit.marginal_tolerance)) {
    table.refuse("'grace' makes the limits marginal ones already. Remove it, or the marginal_ keys.");
  }
  if (limit.follows_stimulus && !info.has_expected)
    table.refuse("the stimulus implies no value for this. Give 'nominal'.");
  if (limit.plus_samples > 0 && info.per_sample_s == 0)
    table.refuse("analyzer samples do not bear on this. Remove 'plus_samples'.");
}

void check_order(const Limit& limit, const Setting& table) {
  const Bounds bounds = *resolve_limit(limit, 1, 0);
  const auto inverted = [](const std::optional<double>& low, const std::optional<double>& high) {
    return low && high && *low > *high;
  };
  if (inverted(limit.min, limit.max)) {
    table.refuse(
        fmt::format("the limit is inverted: min {:g} is above max {:g}. Swap them.", *limit.min, *limit.max));
  }
  const bool comparable =
      !limit.follows_stimulus ||
      (limit.marginal_tolerance && limit.marginal_tolerance->relative == limit.tolerance->relative);
  if (inverted(bounds.marginal_low, bounds.marginal_high) ||
      (comparable &&
       (inverted(bounds.low, bounds.marginal_low) || inverted(bounds.marginal_high, bounds.high) ||
        inverted(bounds.low, bounds.marginal_high) || inverted(bounds.marginal_low, bounds.high)))) {
    table.refuse("the marginal limits are inverted. They must lie in order inside the hard ones.");
  }
}

Limit parse_limit(const Setting& written, const MeasurementInfo& info, const Board& board) {
  if (!written.is_table())
    written.refuse("a limit is a table, such as { min = 1, max = 2 }, or false for none.");
  const Setting table = newest_form(
      written.only({"min", "max", "nominal", "follows", "tolerance", "marginal_min", "marginal_max",
                    "marginal_tolerance", "grace", "plus_samples", "drift", "process", "if_measured"}));
  const LimitReader read(table, info, board);
  const Limit limit{
      .min = read.value("min"),
      .max = read.value("max"),
      .nominal = read.value("nominal"),
      .follows_stimulus =
          table.has("follows") && !table["follows"].choice({"stimulus", "configuration"}).empty(),
      .tolerance = read.allowance("tolerance"),
      .marginal_min = read.value("marginal_min"),
      .marginal_max = read.value("marginal_max"),
      .marginal_tolerance = read.allowance("marginal_tolerance"),
      .grace = read.allowance("grace"),
      .plus_samples = table.quantity_or("plus_samples", "", 0, 0, 1000),
      .drift = read.allowance("drift"),
      .of_process = table.has("process") ? std::optional(table["process"].flag()) : std::nullopt};
  if (limit.of_process.value_or(false) && limit.follows_stimulus)
    table["process"].refuse(
        "a limit that follows the stimulus belongs to the specification. Remove 'process'.");
  check_form(limit, table, info);
  check_order(limit, table);
  return limit;
}

}  // namespace

std::optional<Bounds> resolve_limit(const Limit& limit, std::optional<double> expected, double one_sample) {
  if (limit.follows_stimulus && !expected) return std::nullopt;
  Bounds bounds{limit.min, limit.max, limit.marginal_min, limit.marginal_max};
  if (const auto centre = limit.follows_stimulus ? expected : limit.nominal; centre && limit.tolerance) {
    bounds.low = *centre - limit.tolerance->of(*centre);
    bounds.high = *centre + limit.tolerance->of(*centre);
    if (limit.marginal_tolerance) {
      bounds.marginal_low = *centre - limit.marginal_tolerance->of(*centre);
      bounds.marginal_high = *centre + limit.marginal_tolerance->of(*centre);
    }
  }
  const auto widen = [&](std::optional<double>& hard, std::optional<double>& marginal, double outwards) {
    if (hard && limit.grace) {
      marginal = hard;
      *hard += outwards * limit.grace->of(*hard);
    }
    for (std::optional<double>* bound : {&hard, &marginal}) {
      if (*bound) **bound += outwards * limit.plus_samples * one_sample;
    }
  };
  widen(bounds.low, bounds.marginal_low, -1);
  widen(bounds.high, bounds.marginal_high, 1);
  return bounds;
}

bool belongs_to_process(const std::string& name, const Limit& limit) {
  const bool is_window =
      name == "red_count_min" || name == "red_count_max" || name == "ir_count_min" || name == "ir_count_max";
  return (limit.min || limit.max || (limit.nominal && limit.tolerance)) &&
         limit.of_process.value_or(is_window);
}

void parse_limits(const Setting& table, const Catalogue& catalogue, const Board& board, Limits& limits) {
  for (const Setting& entry : table.entries()) {
    const auto known = catalogue.find(lower(entry.key()));
    if (known == catalogue.end() && entry.is_table() && entry.flag_or("if_measured", false)) continue;
    if (known == catalogue.end()) {
      throw InputError(entry.place(),
                       fmt::format("board '{}' has no measurement '{}'. {}", board.name,
                                   printable(entry.key()), suggest(entry.key(), names_of(catalogue))));
    }
    if (entry.is_flag() && !entry.flag()) {
      limits.erase(known->first);
    } else {
      limits[known->first] = parse_limit(entry, known->second, board);
    }
  }
}

}  // namespace oxirig
