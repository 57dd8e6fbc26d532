#include "reports/statistics/gauge.h"

#include <fmt/core.h>

#include <boost/math/special_functions/beta.hpp>
#include <cmath>
#include <map>

#include "reports/statistics/process.h"
#include "rig/base/errors.h"
#include "rig/base/text.h"

namespace oxirig {
namespace {

using ValuesByName = std::map<std::string, std::vector<double>>;

struct GaugeDesign {
  ValuesByName parts;
  ValuesByName appraisers;
  std::map<std::pair<std::string, std::string>, std::vector<double>> cells;
  std::vector<double> all;
};

/// Returns the number of trials.
size_t check_balance(const GaugeDesign& design, const std::string& source) {
  if (design.parts.size() < 2)
    throw InputError({source}, "a gauge study needs at least two parts; ten is usual.");
  std::map<size_t, size_t> cells_by_size;
  for (const auto& [cell, values] : design.cells) ++cells_by_size[values.size()];
  size_t trials = 0;
  size_t most = 0;
  for (const auto& [size, cells] : cells_by_size) {
    if (cells >= most) std::tie(trials, most) = std::pair(size, cells);
  }
  for (const auto& part : design.parts) {
    for (const auto& appraiser : design.appraisers) {
      const auto cell = design.cells.find({part.first, appraiser.first});
      const size_t count = cell == design.cells.end() ? 0 : cell->second.size();
      if (count == trials) continue;
      throw InputError({source},
                       fmt::format("part '{}' has {} readings by '{}', where the others have {}. Every "
                                   "appraiser must measure every part equally often.",
                                   printable(part.first), count, printable(appraiser.first), trials));
    }
  }
  if (trials < 2)
    throw InputError(
        {source}, "each part was measured once, which shows no repeatability. Measure each at least twice.");
  return trials;
}

double squares_between(const ValuesByName& groups, double grand_mean) {
  double sum = 0;
  for (const auto& [name, values] : groups)
    sum += static_cast<double>(values.size()) * std::pow(mean_of(values) - grand_mean, 2);
  return sum;
}

void test_against(AnovaRow& row, const AnovaRow& error) {
  if (row.degrees == 0 || error.mean_square() <= 0) return;
  row.f = row.mean_square() / error.mean_square();
  // The upper tail of the F distribution is a regularised incomplete beta function.
  row.p = boost::math::ibeta(error.degrees / 2, row.degrees / 2,
                             error.degrees / (error.degrees + row.degrees * *row.f));
}

/// Parts, appraisers, their interaction, and repeatability.
std::vector<AnovaRow> two_way_anova(const GaugeDesign& design) {
  const double grand_mean = mean_of(design.all);
  AnovaRow parts{"parts", static_cast<double>(design.parts.size() - 1),
                 squares_between(design.parts, grand_mean)};
  AnovaRow appraisers{"appraisers", static_cast<double>(design.appraisers.size() - 1),
                      squares_between(design.appraisers, grand_mean)};
  AnovaRow interaction{"interaction", parts.degrees * appraisers.degrees};
  AnovaRow repeatability{"repeatability", static_cast<double>(design.all.size() - design.cells.size())};
  for (const auto& [cell, values] : design.cells) {
    const auto trials = static_cast<double>(values.size());
    const double additive =
        mean_of(design.parts.at(cell.first)) + mean_of(design.appraisers.at(cell.second)) - grand_mean;
    interaction.sum_of_squares += trials * std::pow(mean_of(values) - additive, 2);
    repeatability.sum_of_squares += (trials - 1) * std::pow(deviation_of(values), 2);
  }
  // Both factors are random, so each is tested against their interaction.
  test_against(parts, interaction.degrees > 0 ? interaction : repeatability);
  test_against(appraisers, interaction);
  test_against(interaction, repeatability);
  return {parts, appraisers, interaction, repeatability};
}

void split_variance(GaugeStudy& study, double alpha) {
  const AnovaRow& interaction = study.anova[2];
  const AnovaRow& repeatability = study.anova[3];
  study.interaction_pooled = interaction.degrees == 0 || interaction.p.value_or(0) > alpha;
  const double pooled = (interaction.sum_of_squares + repeatability.sum_of_squares) /
                        (interaction.degrees + repeatability.degrees);
  const double error = study.interaction_pooled ? pooled : repeatability.mean_square();
  const double between = study.interaction_pooled ? pooled : interaction.mean_square();
  // An estimate of a variance can come out negative, and then counts as none.
  const auto component = [](double excess, size_t readings) {
    return std::sqrt(std::max(0.0, excess) / static_cast<double>(readings));
  };
  study.ev = std::sqrt(error);
  study.interaction = component(between - error, study.trials);
  study.av = component(study.anova[1].mean_square() - between, study.parts * study.trials);
  study.pv = component(study.anova[0].mean_square() - between, study.appraisers * study.trials);
  study.grr = std::hypot(study.ev, study.av, study.interaction);
  study.tv = std::hypot(study.grr, study.pv);
}

}  // namespace

GaugeStudy study_gauge(const std::vector<GaugeReading>& readings, const std::string& source, double alpha) {
  GaugeDesign design;
  for (const GaugeReading& reading : readings) {
    if (!(std::abs(reading.value) < 1e100))
      throw InputError({source}, fmt::format("{} cannot be a reading of part '{}'.", reading.value,
                                             printable(reading.part)));
    design.parts[reading.part].push_back(reading.value);
    design.appraisers[reading.appraiser].push_back(reading.value);
    design.cells[{reading.part, reading.appraiser}].push_back(reading.value);
    design.all.push_back(reading.value);
  }
  GaugeStudy study{.parts = design.parts.size(),
                   .appraisers = design.appraisers.size(),
                   .trials = check_balance(design, source),
                   .anova = two_way_anova(design)};
  split_variance(study, alpha);
  if (study.tv == 0) {
    throw InputError({source},
                     "all readings are the same, so the gauge cannot tell these parts apart. Use parts that "
                     "span the process, or record more digits.");
  }
  study.percent_grr = 100 * study.grr / study.tv;
  if (study.grr > 1e-12 * study.tv) study.ndc = std::max(1.0, std::floor(1.41 * study.pv / study.grr));
  if (study.ev == 0)
    study.warnings.emplace_back("Repeated readings never differ: the resolution may be too coarse.");
  if (study.appraisers == 1)
    study.warnings.emplace_back("With one appraiser, reproducibility is not measured.");
  if (study.parts < 5)
    study.warnings.emplace_back("So few parts say little about the process; ten is usual.");
  return study;
}

std::string gauge_rating(double percent_grr) {
  return percent_grr < 10 ? "acceptable" : percent_grr <= 30 ? "marginal" : "unacceptable";
}

}  // namespace oxirig
