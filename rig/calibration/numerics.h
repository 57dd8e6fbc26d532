// Least squares and distributions: the only file's worth of Eigen and Boost.Math, which are slow to compile.
#pragma once

#include <optional>
#include <vector>

namespace oxirig::numerics {

using Vector = std::vector<double>;
using Matrix = std::vector<Vector>;  ///< by rows

struct Solution {
  Vector values;
  Matrix covariance;      ///< for the variances as given
  double chi_square = 0;  ///< sum of squared residuals, each over its variance
  size_t free_values = 0;
};

/// Minimises chi-square of `design` x = `y`, by QR. Nothing comes back where the rows do not fix x.
std::optional<Solution> least_squares(const Matrix& design, const Vector& y, const Vector& variances);
/// As least_squares, with x[0] >= x[1] >= ... Values that this ties together count as one.
std::optional<Solution> falling_least_squares(const Matrix& design, const Vector& y, const Vector& variances);

double dot(const Vector& a, const Vector& b);
Vector multiply(const Matrix& matrix, const Vector& vector);

/// The factor for a 95 % interval: Student's t, which is 1.96 for infinite degrees of freedom.
double coverage_factor(double degrees_of_freedom);
/// The chance of a value at least this large. That of t is two-sided.
double t_chance(double t, double degrees_of_freedom);
double chi_square_chance(double chi_square, double degrees_of_freedom);
double f_chance(double f, double numerator_degrees, double denominator_degrees);

}  // namespace oxirig::numerics
