// A board file's own list of causes, each with the broken limits that point to it.
#include <fmt/core.h>

#include <algorithm>

#include "rig/base/text.h"
#include "rig/checks/general/rules/rule_checks.h"
#include "rig/checks/judge.h"

namespace oxirig {
namespace {

/// Ahead of every cause that the built-in checks give, as a board's author knows it best.
constexpr int kUsualCauseRank = 10;

struct Symptom {
  std::string measurement;
  std::string state = "failed";

  bool shows(const Symptoms& is) const {
    if (state == "passed") return is.passed(measurement);
    if (state == "high") return is.high(measurement);
    if (state == "low") return is.broken(measurement) && !is.high(measurement);
    if (state == "broken") return is.broken(measurement);
    return is.failed(measurement) && (state == "failed" || !is.broken(measurement));
  }
};

struct CauseRule {
  RankedCause result;
  std::vector<Symptom> any;
  std::vector<Symptom> all;
  std::vector<Symptom> unless;

  bool fits(const Symptoms& is) const {
    const auto shows = [&](const Symptom& symptom) { return symptom.shows(is); };
    return (any.empty() || std::ranges::any_of(any, shows)) && std::ranges::all_of(all, shows) &&
           std::ranges::none_of(unless, shows);
  }
};

std::vector<Symptom> parse_symptoms(const std::vector<Setting>& written, std::vector<Setting>& refers_to) {
  std::vector<Symptom> symptoms;
  for (const Setting& setting : written) {
    const std::string text = lower(trim(setting.text()));
    const size_t space = text.find(' ');
    Symptom& symptom = symptoms.emplace_back(Symptom{text.substr(0, space)});
    if (space != std::string::npos) {
      symptom.state = setting.as_text(text.substr(space))
                          .choice({"failed", "broken", "high", "low", "missing", "passed"});
    }
    refers_to.push_back(setting.as_text(symptom.measurement));
  }
  return symptoms;
}

/// Replaces each {name} in `sentence` with what `value_of` gives for it.
std::string fill_in(const std::string& sentence,
                    const std::function<std::string(const std::string&)>& value_of) {
  std::string filled;
  for (size_t at = 0;;) {
    const size_t open = sentence.find('{', at);
    const size_t close = sentence.find('}', open);
    if (close == std::string::npos) return filled + sentence.substr(at);
    filled += sentence.substr(at, open - at) + value_of(lower(sentence.substr(open + 1, close - open - 1)));
    at = close + 1;
  }
}

std::string shown_value(const Measurement* measurement) {
  if (measurement == nullptr || !measurement->value) return "unknown";
  const double value = *measurement->value;
  const std::string number =
      std::abs(value) >= 1e4 ? fmt::format("{:.0f}", value) : fmt::format("{:.4g}", value);
  return measurement->unit.empty() ? number : number + " " + measurement->unit;
}

CauseRule parse_cause(const Setting& table, std::vector<Setting>& refers_to) {
  table.only({"id", "says", "any", "all", "unless", "rank"});
  CauseRule rule{.result = {static_cast<int>(table.integer_or("rank", kUsualCauseRank, 0, 1000)),
                            {table["id"].text(), table["says"].text()}},
                 .any = parse_symptoms(table.list("any"), refers_to),
                 .all = parse_symptoms(table.list("all"), refers_to),
                 .unless = parse_symptoms(table.list("unless"), refers_to)};
  if (rule.any.empty() && rule.all.empty())
    table.refuse("this cause would fit every failure. Give 'any' or 'all'.");
  fill_in(rule.result.cause.sentence, [&](const std::string& name) {
    return refers_to.emplace_back(table["says"].as_text(name)).text();
  });
  return rule;
}

}  // namespace

CheckRecipe diagnosis_check(const Setting& table, const Board& /*board*/) {
  table.only({"name", "cause"});
  CheckRecipe recipe;
  std::vector<CauseRule> rules;
  for (const Setting& cause : table["cause"].items()) rules.push_back(parse_cause(cause, recipe.refers_to));
  recipe.diagnose = [rules](const StepRecord& step) {
    std::vector<RankedCause> causes;
    for (const CauseRule& rule : rules) {
      if (!rule.fits(Symptoms(step))) continue;
      std::string& sentence = causes.emplace_back(rule.result).cause.sentence;
      sentence = fill_in(sentence, [&](const std::string& name) { return shown_value(step.find(name)); });
    }
    return causes;
  };
  return recipe;
}

}  // namespace oxirig
