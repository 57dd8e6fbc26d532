// A measurement that is worked out from earlier ones and the board's figures, with their uncertainties.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "rig/checks/general/common/check_table.h"
#include "rig/checks/general/rules/formula.h"
#include "rig/checks/general/rules/rule_checks.h"
#include "rig/config/sweep.h"

namespace oxirig {
namespace {

class FormulaCheck : public Check {
 public:
  FormulaCheck(std::string name, Formula formula, std::map<std::string, double> figures)
      : name_(std::move(name)), formula_(std::move(formula)), figures_(std::move(figures)) {}

  void feed(const Signals& /*signals*/) override {}
  void report(Findings& findings) const override { findings.add(name_, work_out(findings)); }

 private:
  Reading input(const std::string& name, const Findings& findings) const {
    if (const auto figure = figures_.find(name); figure != figures_.end()) return Reading::of(figure->second);
    const auto found = std::find_if(findings.readings.begin(), findings.readings.end(),
                                    [&](const auto& entry) { return entry.first == name; });
    return found != findings.readings.end() ? found->second : Reading::missing(name + " was not measured");
  }

  Reading work_out(const Findings& findings) const {
    std::vector<Reading> inputs;
    std::vector<double> values;
    for (const std::string& name : formula_.names()) {
      const Reading& reading = inputs.emplace_back(input(name, findings));
      if (reading.state != Reading::State::measured) return {.state = reading.state, .note = reading.note};
      values.push_back(reading.value);
    }
    Reading result = Reading::of(formula_.evaluate(values));
    // The inputs are taken to be independent, which overstates the uncertainty of a ratio of two timings.
    for (size_t i = 0; i < values.size(); ++i) {
      values[i] += inputs[i].uncertainty;
      result.uncertainty = std::hypot(result.uncertainty, formula_.evaluate(values) - result.value);
      values[i] = inputs[i].value;
      result.wants_more = result.wants_more || inputs[i].wants_more;
    }
    return std::isfinite(result.value + result.uncertainty)
               ? result
               : Reading::missing("the formula gives no finite value");
  }

  std::string name_;
  Formula formula_;
  std::map<std::string, double> figures_;
};

}  // namespace

CheckRecipe formula_check(const Setting& table, const Board& board) {
  table.only({"name", "value", "unit"});
  const std::string name = measurement_name(table["name"]);
  const Formula formula(table["value"]);
  CheckRecipe recipe{.measurements = {{name, {table.text_or("unit", "")}}}};
  std::map<std::string, double> figures;
  for (const std::string& input : formula.names()) {
    const Setting reference = table["value"].as_text(input);
    if (input.starts_with("board.")) {
      figures[input] = in_base_unit(board.resolve(reference));
    } else {
      recipe.refers_to.push_back(reference);
    }
  }
  if (recipe.refers_to.empty())
    table["value"].refuse("this uses no measurement, so no board could change it. Name one.");
  recipe.start = [=](const Conditions& /*conditions*/) {
    return std::make_unique<FormulaCheck>(name, formula, figures);
  };
  return recipe;
}

}  // namespace oxirig
