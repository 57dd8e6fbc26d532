#include "rig/calibration/accuracy.h"

#include <cmath>

namespace oxirig {
namespace {

RangeAccuracy range_accuracy(const char* name, const std::vector<ReadingPair>& pairs, double from,
                             double below) {
  RangeAccuracy result{name};
  double sum = 0;
  double squares = 0;
  for (const ReadingPair& pair : pairs) {
    if (pair.reference < from || pair.reference >= below) continue;
    ++result.points;
    sum += pair.reading - pair.reference;
    squares += std::pow(pair.reading - pair.reference, 2);
  }
  if (result.points == 0) return result;
  const auto count = static_cast<double>(result.points);
  result.bias = sum / count;
  result.arms = std::sqrt(squares / count);
  if (count > 1) result.sd = std::sqrt(std::fmax(squares - sum * sum / count, 0) / (count - 1));
  return result;
}

}  // namespace

Accuracy accuracy_of(std::vector<ReadingPair> pairs) {
  Accuracy accuracy{.pairs = std::move(pairs)};
  accuracy.overall = range_accuracy("all", accuracy.pairs, -HUGE_VAL, HUGE_VAL);
  accuracy.decades = {range_accuracy("70-80", accuracy.pairs, 70, 80),
                      range_accuracy("80-90", accuracy.pairs, 80, 90),
                      range_accuracy("90-100", accuracy.pairs, 90, std::nextafter(100.0, 101.0))};
  return accuracy;
}

}  // namespace oxirig
