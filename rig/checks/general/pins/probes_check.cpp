// Tells a probe that has come off from a dead pin, so that a good board is not blamed.
#include <fmt/core.h>

#include "rig/checks/general/common/check_table.h"
#include "rig/checks/general/pins/pin_checks.h"
#include "rig/checks/probe_watch.h"

namespace oxirig {
namespace {

/// A board that reads this near to the stimulus has been measuring it.
constexpr double kWorkingWithin = 0.05;

class ProbesCheck : public Check {
 public:
  ProbesCheck(const std::vector<std::string>& roles, std::string witness, const Board& board,
              const Conditions& conditions)
      : witness_(std::move(witness)), watch_(roles, board, conditions) {
    for (const std::string& role : roles) {
      if (conditions.digital.contains(role)) still_[board.find_pin(role)] = conditions.digital.at(role);
    }
  }

  void feed(const Signals& signals) override {
    watch_.feed(signals);
    if (signals.logic == nullptr) return;
    std::erase_if(still_, [&](const auto& pin) { return !signals.logic->traces[pin.second].edges.empty(); });
  }

  void report(Findings& findings) const override {
    watch_.report(findings);
    const Reading* witness = findings.measured(witness_);
    const bool reads_rightly = witness != nullptr && witness->expected &&
                               std::abs(witness->value / *witness->expected - 1) <= kWorkingWithin;
    // Without a stimulus, a pulse in both colours of the board's samples still shows that both LEDs light.
    const Reading* ratio = findings.measured("ratio");
    const bool both_light = ratio != nullptr && !ratio->expected && !ratio->wants_more &&
                            ratio->value > 0.3 && ratio->value < 3 && ratio->uncertainty < 0.02;
    for (const auto& [pin, trace] : still_) {
      if (!reads_rightly && (!both_light || (pin->role != "red" && pin->role != "ir"))) continue;
      findings.rig_doubts.push_back(
          fmt::format("The board reads the stimulus rightly, which it cannot do without {0}, but the "
                      "analyzer sees no pulse on {0}. Check that probe.",
                      pin->name));
    }
  }

 private:
  std::string witness_;
  ProbeWatch watch_;
  std::map<const Pin*, size_t> still_;
};

}  // namespace

CheckRecipe probes_check(const Setting& table, const Board& board) {
  CheckTable check(table.only({"name", "pins", "witness"}), board, {"pins", "witness"});
  const std::vector<std::string> roles = check.digital_pins(table["pins"]);
  return {.start =
              [roles, &board, witness = measurement_name(table["witness"])](const Conditions& conditions) {
                return std::make_unique<ProbesCheck>(roles, witness, board, conditions);
              },
          .refers_to = {table["witness"]}};
}

}  // namespace oxirig
