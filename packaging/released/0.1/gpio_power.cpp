#include <fstream>

#include "additions.h"

namespace {

class GpioPower : public oxirig::Power {
 public:
  explicit GpioPower(std::filesystem::path file) : file_(std::move(file)) {}

  oxirig::InstrumentRecord open() override {
    off();
    return {.driver = "gpio", .identity = file_.string()};
  }
  void on() override { set('1'); }
  void off() override { set('0'); }

 private:
  void set(char level) const {
    std::fstream line(file_, std::ios::in | std::ios::out);  // which never makes a new file
    if (!line.put(level).flush()) {
      throw oxirig::RigError("cannot write " + file_.string() +
                             ". Export the GPIO line, and allow access to it.");
    }
  }

  std::filesystem::path file_;
};

}  // namespace

std::shared_ptr<oxirig::Power> make_gpio_power(const oxirig::Setting& table,
                                               const oxirig::BenchRequest& /*request*/) {
  return std::make_shared<GpioPower>(table.only({"file"})["file"].path());
}
