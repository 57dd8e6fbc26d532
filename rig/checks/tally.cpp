#include "rig/checks/tally.h"

namespace oxirig {
namespace {

constexpr size_t kMaxHistory = 512;
constexpr size_t kMaxSeriesPoints = 1024;

/// The early moments are the ones that can be a first violation, so the newest replaces the one before it.
void remember(std::vector<Moment>& history, Moment moment) {
  if (history.size() == kMaxHistory) history.pop_back();
  history.push_back(moment);
}

Reading worst_so_far(std::vector<Moment> history, double scale, double uncertainty) {
  for (Moment& moment : history) moment.value *= scale;
  return {.state = Reading::State::measured,
          .value = history.empty() ? 0 : history.back().value,
          .uncertainty = uncertainty,
          .history = std::move(history),
          .final_once_broken = true};
}

}  // namespace

void Tally::add(double time_s, double count) {
  if (count > 0) remember(history_, {time_s, this->count() + count});
}

Reading Tally::reading() const { return worst_so_far(history_, 1, 0); }

void Extremes::set_record(double time_s, double value) {
  if (lows_.empty() || value < lows_.back().value) remember(lows_, {time_s, value});
  if (highs_.empty() || value > highs_.back().value) remember(highs_, {time_s, value});
}

Reading Extremes::least(const std::string& if_empty, double scale, double uncertainty) const {
  return empty() ? Reading::missing(if_empty) : worst_so_far(lows_, scale, uncertainty);
}

Reading Extremes::greatest(const std::string& if_empty, double scale, double uncertainty) const {
  return empty() ? Reading::missing(if_empty) : worst_so_far(highs_, scale, uncertainty);
}

void SeriesBuilder::add(double time_s, double value) {
  sum_ = {sum_.time_s + time_s, sum_.value + value};
  if (++pending_ < stride_) return;
  series_.time_s.push_back(sum_.time_s / static_cast<double>(stride_));
  series_.values.push_back(sum_.value / static_cast<double>(stride_));
  sum_ = {};
  pending_ = 0;
  if (series_.values.size() < kMaxSeriesPoints) return;
  for (std::vector<double>* column : {&series_.time_s, &series_.values}) {
    for (size_t i = 0; i < kMaxSeriesPoints / 2; ++i)
      (*column)[i] = ((*column)[2 * i] + (*column)[2 * i + 1]) / 2;
    column->resize(kMaxSeriesPoints / 2);
  }
  stride_ *= 2;
}

void SeriesBuilder::report(Findings& findings, double scale) const {
  if (series_.values.empty()) return;
  for (double& value : findings.series.emplace_back(series_).values) value *= scale;
}

}  // namespace oxirig
