#include "additions.h"
#include "rig/signal/pulses.h"

namespace {

using oxirig::Reading;

class DutyCheck : public oxirig::Check {
 public:
  DutyCheck(const oxirig::Conditions& conditions, const std::string& role, std::string name)
      : name_(std::move(name)) {
    if (conditions.digital.contains(role)) trace_ = conditions.digital.at(role);
  }

  /// Counts whole periods only, from the first rise to the last.
  void feed(const oxirig::Signals& signals) override {
    if (!trace_ || signals.logic == nullptr) return;
    std::vector<oxirig::Pulse> pulses;
    finder_.feed(signals.logic->traces[*trace_], pulses);
    for (const oxirig::Pulse& pulse : pulses) {
      if (last_) {
        active_ += static_cast<double>(last_->width());
        total_ += static_cast<double>(pulse.rise - last_->rise);
        ++periods_;
      }
      last_ = pulse;
    }
  }

  void report(oxirig::Findings& findings) const override {
    if (!trace_) {
      findings.add(name_, Reading::not_applicable("the pin is not wired"));
    } else if (periods_ < 100) {
      findings.add(name_, Reading::missing("there were fewer than 100 pulses"));
    } else {
      // At worst, every width is off by one sample in the same direction.
      findings.add(name_, Reading::of(100 * active_ / total_, 100 * periods_ / total_));
    }
  }

 private:
  std::string name_;
  std::optional<size_t> trace_;
  oxirig::PulseFinder finder_;
  std::optional<oxirig::Pulse> last_;
  double active_ = 0;
  double total_ = 0;
  double periods_ = 0;
};

}  // namespace

oxirig::CheckRecipe read_duty_check(const oxirig::Setting& table, const oxirig::Board& board) {
  std::vector<std::string> roles;
  roles.reserve(board.pins.size());
  for (const oxirig::Pin& pin : board.pins) roles.push_back(pin.role);
  const std::string role = table.only({"pin"})["pin"].choice(roles);
  const std::string name = role + "_on_pct";
  return {.measurements = {{name, {.unit = "%"}}}, .start = [=](const oxirig::Conditions& conditions) {
            return std::make_unique<DutyCheck>(conditions, role, name);
          }};
}
