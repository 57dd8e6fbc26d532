#include "rig/calibration/numerics.h"

#include <Eigen/QR>
#include <boost/math/distributions/chi_squared.hpp>
#include <boost/math/distributions/fisher_f.hpp>
#include <boost/math/distributions/students_t.hpp>
#include <numeric>

namespace oxirig::numerics {
namespace {

using InDoubles = boost::math::policies::policy<boost::math::policies::promote_double<false>>;

/// Solves with each value tied to the one before it where `tied` says so.
std::optional<Solution> solve_tied(const Matrix& design, const Vector& y, const Vector& variances,
                                   const std::vector<bool>& tied) {
  std::vector<size_t> group(tied.size());
  for (size_t j = 1; j < tied.size(); ++j) group[j] = group[j - 1] + (tied[j] ? 0 : 1);
  Matrix merged(design.size(), Vector(group.back() + 1));
  for (size_t i = 0; i < design.size(); ++i) {
    for (size_t j = 0; j < group.size(); ++j) merged[i][group[j]] += design[i][j];
  }
  const auto fewer = least_squares(merged, y, variances);
  if (!fewer) return std::nullopt;
  Solution solution{.chi_square = fewer->chi_square, .free_values = fewer->free_values};
  for (const size_t row : group) {
    solution.values.push_back(fewer->values[row]);
    solution.covariance.emplace_back();
    for (const size_t column : group) solution.covariance.back().push_back(fewer->covariance[row][column]);
  }
  return solution;
}

/// The tie whose release would lower chi-square fastest, or 0.
size_t best_release(const Matrix& design, const Vector& y, const Vector& variances, const Vector& values,
                    const std::vector<bool>& tied) {
  Vector pull(values.size());
  double size = 0;
  for (size_t i = 0; i < design.size(); ++i) {
    const double excess = (dot(design[i], values) - y[i]) / variances[i];
    for (size_t j = 0; j < values.size(); ++j) pull[j] += design[i][j] * excess;
    size += std::abs(y[i]) / variances[i];
  }
  size_t best = 0;
  double strongest = size * 1e-12;
  double from_here_on = 0;
  for (size_t j = values.size() - 1; j > 0; --j) {
    from_here_on += pull[j];
    if (!tied[j] || from_here_on <= strongest) continue;
    strongest = from_here_on;
    best = j;
  }
  return best;
}

}  // namespace

std::optional<Solution> least_squares(const Matrix& design, const Vector& y, const Vector& variances) {
  const size_t count = design.at(0).size();
  const auto at = [](size_t i) { return static_cast<Eigen::Index>(i); };
  if (design.size() < count) return std::nullopt;
  // With y as a last column, R alone holds the solution and the residual, and Q is never needed.
  Eigen::MatrixXd rows = Eigen::MatrixXd::Zero(at(design.size() + 1), at(count + 1));
  Vector lengths(count);
  for (size_t i = 0; i < design.size(); ++i) {
    for (size_t j = 0; j <= count; ++j)
      rows(at(i), at(j)) = (j < count ? design[i][j] : y[i]) / std::sqrt(variances[i]);
    for (size_t j = 0; j < count; ++j) lengths[j] = std::hypot(lengths[j], rows(at(i), at(j)));
  }
  const Eigen::HouseholderQR<Eigen::MatrixXd> qr(rows);
  const auto r = [&](size_t i, size_t j) { return qr.matrixQR()(at(i), at(j)); };

  Matrix inverse(count, Vector(count));
  Vector rotated_y(count);
  for (size_t i = count; i-- > 0;) {
    if (!(std::abs(r(i, i)) > lengths[i] * 1e-11)) return std::nullopt;
    rotated_y[i] = r(i, count);
    inverse[i][i] = 1 / r(i, i);
    for (size_t k = i + 1; k < count; ++k) {
      for (size_t j = k; j < count; ++j) inverse[i][j] -= r(i, k) * inverse[k][j] / r(i, i);
    }
  }
  Solution solution{.values = multiply(inverse, rotated_y), .free_values = count};
  for (const Vector& row : inverse) solution.covariance.push_back(multiply(inverse, row));
  solution.chi_square = r(count, count) * r(count, count);
  if (!std::isfinite(solution.chi_square + dot(solution.values, solution.values))) return std::nullopt;
  return solution;
}

// Lawson and Hanson's active-set method, on the falls from each value to the next.
std::optional<Solution> falling_least_squares(const Matrix& design, const Vector& y,
                                              const Vector& variances) {
  const size_t count = design.at(0).size();
  auto best = least_squares(design, y, variances);
  if (!best || std::is_sorted(best->values.rbegin(), best->values.rend())) return best;
  std::vector<bool> tied(count, true);
  best = solve_tied(design, y, variances, tied);
  for (size_t round = 0; best && round < 10 * count; ++round) {
    const size_t released = best_release(design, y, variances, best->values, tied);
    if (released == 0) break;
    tied[released] = false;
    Vector feasible = best->values;
    while ((best = solve_tied(design, y, variances, tied))) {
      size_t blocking = 0;
      double reach = HUGE_VAL;
      for (size_t j = 1; j < count; ++j) {
        const double rise = best->values[j] - best->values[j - 1];
        const double fall = std::fmax(feasible[j - 1] - feasible[j], 0);
        if (rise <= 0 || fall / (fall + rise) >= reach) continue;
        reach = fall / (fall + rise);
        blocking = j;
      }
      if (blocking == 0) break;
      for (size_t j = 0; j < count; ++j) feasible[j] += reach * (best->values[j] - feasible[j]);
      tied[blocking] = true;
    }
  }
  return best;
}

double dot(const Vector& a, const Vector& b) {
  return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
}

Vector multiply(const Matrix& matrix, const Vector& vector) {
  Vector result;
  for (const Vector& row : matrix) result.push_back(dot(row, vector));
  return result;
}

double coverage_factor(double degrees_of_freedom) {
  return quantile(boost::math::students_t_distribution<double, InDoubles>(std::fmin(degrees_of_freedom, 1e9)),
                  0.975);
}

double t_chance(double t, double degrees_of_freedom) { return f_chance(t * t, 1, degrees_of_freedom); }

double chi_square_chance(double chi_square, double degrees_of_freedom) {
  if (!(chi_square < 1e12)) return 0;
  return cdf(
      complement(boost::math::chi_squared_distribution<double, InDoubles>(degrees_of_freedom), chi_square));
}

double f_chance(double f, double numerator_degrees, double denominator_degrees) {
  if (!(f > 0)) return 1;
  if (f > 1e100) return 0;
  return cdf(complement(
      boost::math::fisher_f_distribution<double, InDoubles>(numerator_degrees, denominator_degrees), f));
}

}  // namespace oxirig::numerics
