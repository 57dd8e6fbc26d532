// Tells a probe that has come off from a dead pin, so that a good board is not blamed.
#include <fmt/core.h>

#include "rig/checks/general/common/check_table.h"
#include "rig/checks/general/pins/pin_checks.h"

namespace oxirig {
namespace {

/// A board that reads this near to the stimulus has been measuring it.
constexpr double kWorkingWithin = 0.05;

class ProbesCheck : public Check {
 public:
  ProbesCheck(const std::vector<Pin>& pins, std::string witness, const Conditions& conditions)
      : witness_(std::move(witness)) {
    for (const Pin& pin : pins) {
      if (conditions.digital.contains(pin.role)) still_[pin.name] = conditions.digital.at(pin.role);
    }
  }

  void feed(const Signals& signals) override {
    if (signals.logic == nullptr) return;
    std::erase_if(still_, [&](const auto& pin) { return !signals.logic->traces[pin.second].edges.empty(); });
  }

  void report(Findings& findings) const override {
    const Reading* witness = findings.measured(witness_);
    if (witness == nullptr || !witness->expected ||
        std::abs(witness->value / *witness->expected - 1) > kWorkingWithin)
      return;
    for (const auto& pin : still_) {
      findings.rig_doubts.push_back(fmt::format(
          "The board reads the stimulus rightly, which it cannot do without {0}, but the analyzer "
          "sees no pulse on {0}. Check that probe.",
          pin.first));
    }
  }

 private:
  std::string witness_;
  std::map<std::string, size_t> still_;
};

}  // namespace

CheckRecipe probes_check(const Setting& table, const Board& board) {
  CheckTable check(table.only({"name", "pins", "witness"}), board, {"pins", "witness"});
  std::vector<Pin> pins;
  for (const std::string& role : check.digital_pins(table["pins"])) pins.push_back(*board.find_pin(role));
  return {.start =
              [pins, witness = measurement_name(table["witness"])](const Conditions& conditions) {
                return std::make_unique<ProbesCheck>(pins, witness, conditions);
              },
          .refers_to = {table["witness"]}};
}

}  // namespace oxirig
