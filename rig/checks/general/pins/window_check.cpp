// Pins that may be active only while others are, or only while they are not: strobes, supply gating, sleep.
#include <fmt/core.h>

#include "rig/checks/general/common/check_table.h"
#include "rig/checks/general/pins/pin_checks.h"
#include "rig/checks/general/pins/pin_edges.h"
#include "rig/checks/probe_filter.h"

namespace oxirig {
namespace {

struct WindowSetup {
  std::vector<std::string> pins;
  std::vector<std::string> window;
  bool outside = false;
  const Board* board = nullptr;

  std::vector<std::string> all() const {
    std::vector<std::string> roles = pins;
    roles.insert(roles.end(), window.begin(), window.end());
    return roles;
  }
};

class WindowGauge : public Gauge {
 public:
  WindowGauge(const WindowSetup& setup, const Conditions& conditions)
      : conditions_(conditions),
        pins_(setup.all(), conditions),
        inner_bits_(pins_.bits(setup.pins)),
        window_bits_(pins_.bits(setup.window)),
        outside_(setup.outside),
        skew_(1 + static_cast<uint64_t>(edge_skew_s(*setup.board, conditions) / conditions.sample_s())) {}

  void feed(const Signals& signals) override {
    if (signals.logic == nullptr) return;
    const auto edges = pins_.merge(*signals.logic);
    if (!started_) {
      inner_ = is_inner(pins_.initial_levels());
      open_ = is_open(pins_.initial_levels());
      if (inner_ && !open_) astray_since_ = signals.logic->begin;
      started_ = true;
    }
    for (size_t i = 0; i < edges.size(); ++i) {
      if (i + 1 == edges.size() || edges[i + 1].index != edges[i].index) change(edges[i]);
    }
    count_if_astray(signals.logic->end);
  }

  std::vector<Reading> readings() const override {
    if (const auto still = pins_.still_pin()) return {*still, *still, *still};
    const std::string none = "no whole pulse lies in its window";
    return {violations_.reading(), least_microseconds(leads_, conditions_, none),
            least_microseconds(lags_, conditions_, none)};
  }

 private:
  bool is_inner(uint32_t levels) const { return (levels & inner_bits_) != 0; }
  bool is_open(uint32_t levels) const { return ((levels & window_bits_) != 0) != outside_; }
  double seconds(uint64_t index) const { return static_cast<double>(index) * conditions_.sample_s(); }

  /// Two pins that change together can land a sample apart, and further if one rises as the other falls.
  void count_if_astray(uint64_t now) {
    if (!astray_since_ || now - *astray_since_ <= skew_) return;
    violations_.add(seconds(*astray_since_));
    astray_since_.reset();
  }

  void change(const PinEdge& edge) {
    const bool inner = is_inner(edge.levels);
    const bool open = is_open(edge.levels);
    const uint64_t now = edge.index;
    count_if_astray(now);
    if (!inner || open) {
      astray_since_.reset();
    } else if (!inner_ || open_) {
      astray_since_ = now;
    }
    if (open && !open_) {
      opened_ = now;
      inner_ended_.reset();
    }
    if (inner && !inner_ && (!open || opened_))
      leads_.add(seconds(now), open ? static_cast<double>(now - *opened_) : 0);
    if (!inner && inner_) inner_ended_ = now;
    if (!open && open_ && (inner || inner_ended_))
      lags_.add(seconds(now), inner ? 0 : static_cast<double>(now - *inner_ended_));
    inner_ = inner;
    open_ = open;
  }

  const Conditions& conditions_;
  PinEdges pins_;
  uint32_t inner_bits_;
  uint32_t window_bits_;
  bool outside_;
  uint64_t skew_;  ///< in samples
  bool started_ = false;
  bool inner_ = false;
  bool open_ = false;
  std::optional<uint64_t> opened_;
  std::optional<uint64_t> inner_ended_;
  std::optional<uint64_t> astray_since_;
  Tally violations_;
  Extremes leads_;
  Extremes lags_;
};

}  // namespace

CheckRecipe window_check(const Setting& table, const Board& board) {
  CheckTable check(table, board, {"pins", "inside", "outside"});
  const bool outside = table.has("outside");
  if (outside == table.has("inside"))
    table.refuse("give either 'inside' or 'outside': the pins that make the window.");
  const WindowSetup setup{check.digital_pins(table["pins"]),
                          check.digital_pins(table[outside ? "outside" : "inside"]), outside, &board};
  if (setup.all().size() > 32) table.refuse("this has more than 32 pins. Split it.");
  for (const std::string& role : setup.pins) {
    if (std::ranges::count(setup.window, role) > 0)
      table.refuse(fmt::format("'{}' cannot be its own window. List it once.", role));
  }
  check.declare("violations", {});
  check.declare_microseconds("lead_min_us");
  check.declare_microseconds("lag_min_us");
  return check.recipe<WindowGauge>(setup);
}

}  // namespace oxirig
