// Pins that must pulse one after another, in a fixed order that repeats.
#include <utility>

#include "rig/checks/general/common/check_table.h"
#include "rig/checks/general/pins/pin_checks.h"
#include "rig/checks/general/pins/pin_edges.h"
#include "rig/checks/probe_filter.h"

namespace oxirig {
namespace {

struct SequenceSetup {
  std::vector<std::string> order;
  double period_s = 0;  ///< of the whole cycle, where it may not rest
  const Board* board = nullptr;
};

class SequenceGauge : public Gauge {
 public:
  SequenceGauge(const SequenceSetup& setup, const Conditions& conditions)
      : conditions_(conditions),
        pins_(setup.order, conditions),
        period_s_(setup.period_s),
        skew_s_(edge_skew_s(*setup.board, conditions)),
        last_rise_s_(conditions.start_s) {
    for (const std::string& role : setup.order) order_.push_back(pins_.bit(role));
  }

  void feed(const Signals& signals) override {
    if (signals.logic == nullptr) return;
    until_s_ = signals.until_s;
    for (const PinEdge& edge : pins_.merge(*signals.logic)) {
      const double time_s = static_cast<double>(edge.index) * conditions_.sample_s();
      count_overlap(time_s);
      if (!edge.rising()) {
        last_fall_ = edge.index;
        overlap_from_s_.reset();
        continue;
      }
      advance(edge.bit, time_s);
      errors_.add(last_rise_s_, cycles_lost_by(time_s));
      last_rise_s_ = time_s;
      if (edge.levels != edge.bit) {
        overlap_from_s_ = time_s;
        gaps_.add(time_s, 0);
      } else if (last_fall_) {
        gaps_.add(time_s, static_cast<double>(edge.index - *last_fall_));
      }
    }
    count_overlap(static_cast<double>(signals.logic->end) * conditions_.sample_s());
  }

  std::vector<Reading> readings() const override {
    auto absent = pins_.still_pin();
    if (!absent && rises_ <= order_.size())
      absent = Reading::missing("the pins have not been through a whole cycle");
    if (absent) return {*absent, *absent, *absent};
    Tally errors = errors_;
    errors.add(last_rise_s_, cycles_lost_by(until_s_));
    return {errors.reading(), overlaps_.reading(),
            least_microseconds(gaps_, conditions_, "no pulse follows another")};
  }

 private:
  /// One pin may fall more slowly than the next rises.
  void count_overlap(double time_s) {
    if (overlap_from_s_ && time_s - *overlap_from_s_ > skew_s_)
      overlaps_.add(*std::exchange(overlap_from_s_, std::nullopt));
  }

  /// A cycle that is left out whole keeps the order, so only the time shows it.
  double cycles_lost_by(double time_s) const {
    return period_s_ > 0 ? std::floor((time_s - last_rise_s_) / period_s_) : 0;
  }

  /// A capture starts anywhere, and a pin may stand twice in the order, so every possible place is followed.
  void advance(uint32_t bit, double time_s) {
    uint32_t fitting = 0;
    for (size_t i = 0; i < order_.size(); ++i) fitting |= order_[i] == bit ? 1U << i : 0;
    if ((fitting & expected_) == 0) {
      errors_.add(time_s);
    } else {
      fitting &= expected_;
    }
    expected_ = fitting << 1 | fitting >> (order_.size() - 1);
    ++rises_;
  }

  const Conditions& conditions_;
  PinEdges pins_;
  double period_s_;
  double skew_s_;
  std::optional<double> overlap_from_s_;
  double last_rise_s_;
  double until_s_ = 0;
  std::vector<uint32_t> order_;
  uint32_t expected_ = ~0U;  ///< a bit for each place in the order that could come next
  uint64_t rises_ = 0;
  std::optional<uint64_t> last_fall_;
  Tally errors_;
  Tally overlaps_;
  Extremes gaps_;
};

}  // namespace

CheckRecipe sequence_check(const Setting& table, const Board& board) {
  CheckTable check(table, board, {"order", "period"});
  const std::vector<std::string> order = check.digital_pins(table["order"]);
  if (std::ranges::count(order, order[0]) == std::ssize(order))
    table["order"].refuse("one pin cannot be out of order. List two or more.");
  check.declare("order_errors", {});
  check.declare("overlaps", {});
  check.declare_microseconds("gap_min_us");
  return check.recipe<SequenceGauge>(SequenceSetup{order, check.positive_or("period", "s", 0), &board});
}

}  // namespace oxirig
