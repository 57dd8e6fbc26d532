#include "rig/checks/light_to_time/count_errors.h"

#include <fmt/core.h>

#include <bit>
#include <cmath>

namespace oxirig {
namespace {

double mean_error(const CountComparison& counts) { return (counts.reported - counts.pulses) / counts.pairs; }

std::string stuck_bits(const CountComparison& counts, double tolerance) {
  const uint64_t ones = counts.reported_always & ~counts.pulses_always;
  const uint64_t zeros = ~counts.reported_ever & counts.pulses_ever;
  // Other faults leave high bits unchanging too, but not with errors of just that size.
  for (const auto& [bits, level] : {std::pair{ones, 1}, std::pair{zeros, 0}}) {
    if (bits == 0 || std::abs(counts.worst_error - static_cast<double>(bits)) > 2 * tolerance) continue;
    if (std::has_single_bit(bits)) return fmt::format("bit {} is stuck at {}", std::countr_zero(bits), level);
    return fmt::format("the bits 0x{:X} are stuck at {}", bits, level);
  }
  return "";
}

std::string describe_colour(const CountComparison& counts, double tolerance) {
  if (counts.reported_always == counts.reported_ever)
    return fmt::format("the count is frozen at {}", counts.reported_ever);
  if (std::string stuck = stuck_bits(counts, tolerance); !stuck.empty() && counts.pairs > 50) return stuck;
  if (counts.wrong < 0.05 * counts.pairs)
    return fmt::format("{:.0f} of {:.0f} counts are wrong, and the rest are right", counts.wrong,
                       counts.pairs);
  const double mean = mean_error(counts);
  const double scatter = std::sqrt(std::max(0.0, counts.error_squares / counts.pairs - mean * mean));
  if (scatter > 0.3 * std::abs(mean))
    return fmt::format("the counts scatter about their pulses by {:.0f} clocks rms", scatter);
  return fmt::format("every count is about {:.0f} clocks, or {:.2g} %, too {}", std::abs(mean),
                     100 * std::abs(counts.reported / counts.pulses - 1), mean > 0 ? "high" : "low");
}

}  // namespace

bool are_crossed(const std::array<CountComparison, 2>& colours) {
  const auto near = [](double one, double other) { return std::abs(one - other) < 0.02 * other; };
  return near(colours[0].reported, colours[1].pulses) && near(colours[1].reported, colours[0].pulses) &&
         !near(colours[0].pulses, colours[1].pulses);
}

std::string describe_count_errors(const std::array<CountComparison, 2>& colours, double tolerance) {
  const auto& [red, ir] = colours;
  if (red.wrong + ir.wrong == 0) return "";
  if (red.negative + ir.negative > 0)
    return "counts come out negative, as if they were printed as signed numbers";
  if (are_crossed(colours)) return std::string(kCountsCrossed);
  if (red.wrong + ir.wrong > 20 && red.of_a_neighbour + ir.of_a_neighbour > 0.95 * (red.wrong + ir.wrong))
    return "one colour's count is that of the sample before, as with a buffer that is read too early";
  if (red.reported == ir.reported && red.error_squares != ir.error_squares)
    return "both fields carry the same colour's count";
  std::string in_red = describe_colour(red, tolerance);
  const std::string in_ir = describe_colour(ir, tolerance);
  if (red.wrong == 0 || ir.wrong == 0)
    return red.wrong == 0 ? "in infrared alone, " + in_ir : "in red alone, " + in_red;
  if (in_red == in_ir) return in_red;
  if (!in_red.starts_with("every") || !in_ir.starts_with("every"))
    return fmt::format("in red {}, and in infrared {}", in_red, in_ir);
  const double red_share = red.reported / red.pulses - 1;
  const bool is_offset = std::abs(mean_error(red) / mean_error(ir) - 1) <
                         std::abs(red_share / (ir.reported / ir.pulses - 1) - 1);
  return is_offset
             ? fmt::format(
                   "every count is off by {:+.0f} clocks, as if the counter started or were latched at the "
                   "wrong moment",
                   mean_error(red))
             : fmt::format("every count is off by {:+.2g} %, as if the counter had another clock or scale",
                           100 * red_share);
}

}  // namespace oxirig
