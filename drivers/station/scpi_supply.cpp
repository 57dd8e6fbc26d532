#include <fmt/core.h>

#include "drivers/protocols/heartbeat.h"
#include "drivers/protocols/scpi.h"
#include "drivers/station/switches.h"
#include "rig/base/text.h"

namespace oxirig {
namespace {

/// Below this share of its voltage, a supply is not regulating.
constexpr double kLeastVoltageShare = 0.9;

class ScpiSupply : public Power {
 public:
  explicit ScpiSupply(const Setting& table)
      : connection_(parse_connection(table, 9600)),
        volts_(table["voltage"].quantity("V", 0.1, 60)),
        limit_a_(table["current_limit"].quantity("A", 1e-3, 20)),
        output_(table.integer_or("output", 0, 1, 8)),
        rise_s_(table.quantity_or("rise", "s", 1, 0, 10)) {}

  InstrumentRecord open() override {
    scpi_.reset();
    scpi_.emplace("the supply", connection_);
    const std::string identity = join(scpi_->identify(), ",");
    if (output_ > 0) scpi_->run({fmt::format("INST:NSEL {}", output_)});
    off();
    return {.driver = "scpi",
            .identity = identity,
            .details = {{"voltage", format_si(volts_, "V")}, {"current_limit", format_si(limit_a_, "A")}}};
  }

  void check() override {
    if (!scpi_) return;
    scpi_->check();
    if (heartbeat_.due()) confirm();
  }

  void confirm() override {
    if (scpi_.value().flag("OUTP?") != on_)
      scpi_->fail(on_ ? "has switched its output off. Check whether its protection has tripped"
                      : "has been switched on");
    if (on_) await_voltage(0);
  }

  /// The limit is set and read back before the board sees any voltage.
  void on() override {
    Scpi& scpi = scpi_.value();
    scpi.run({fmt::format("CURR {:.4f}", limit_a_), fmt::format("VOLT {:.3f}", volts_)});
    const double set_a = scpi.number("CURR?");
    const double set_v = scpi.number("VOLT?");
    if (std::abs(set_a - limit_a_) > 0.02 * limit_a_ + 1e-3 ||
        std::abs(set_v - volts_) > 0.01 * volts_ + 0.01)
      scpi.fail(fmt::format("was asked for {:g} V and {:g} A, but set {:g} V and {:g} A", volts_, limit_a_,
                            set_v, set_a));
    scpi.run({"OUTP ON"});
    on_ = true;
    await_voltage(rise_s_);
  }

  void off() override {
    on_ = false;
    if (scpi_) scpi_->run({"OUTP OFF"});
  }

  std::optional<double> current_a() override { return scpi_.value().number("MEAS:CURR?"); }

 private:
  /// A voltage that stays low at the current limit is the board's doing; below the limit, the supply's.
  void await_voltage(double allowed_s) {
    SteadyClock clock;
    const double deadline_s = clock.now_s() + allowed_s;
    double volts = 0;
    while ((volts = scpi_->number("MEAS:VOLT?")) < kLeastVoltageShare * volts_ && clock.now_s() < deadline_s)
      clock.sleep(0.05);
    if (volts >= kLeastVoltageShare * volts_) return;
    const double amperes = scpi_->number("MEAS:CURR?");
    if (amperes < 0.9 * limit_a_)
      scpi_->fail(fmt::format("gives {:.2f} V in place of {:g} V", volts, volts_));
    throw BoardError(
        fmt::format("the board draws the supply's whole limit of {}, at {:.2f} V. Look for a short circuit.",
                    format_si(limit_a_, "A"), volts));
  }

  Connection connection_;
  double volts_;
  double limit_a_;
  int64_t output_;  ///< 0 for a supply with one
  double rise_s_;
  std::optional<Scpi> scpi_;
  bool on_ = false;
  Heartbeat heartbeat_;
};

}  // namespace

std::shared_ptr<Power> make_scpi_supply(const Setting& table) {
  return std::make_shared<ScpiSupply>(
      table.only(with_connection_keys({"voltage", "current_limit", "output", "rise"})));
}

}  // namespace oxirig
