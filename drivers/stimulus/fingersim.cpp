#include <fmt/core.h>

#include <algorithm>

#include "drivers/commands/station_command.h"
#include "drivers/stimulus/stimuli.h"

namespace oxirig {
namespace {

class FingerSim : public Stimulus {
 public:
  FingerSim(const Setting& table, const BenchRequest& request)
      : person_(request.person), abort_(request.abort) {
    table.only({"fingers", "serial", "settle", "changer", "ask", "timeout"});
    for (const Setting& entry : table.list("fingers")) {
      if (entry.is_table()) entry.only({"spo2", "ratio"});
      Finger& finger = fingers_.emplace_back();
      finger.spo2 = (entry.is_table() ? entry["spo2"] : entry).quantity("%", 0, 100);
      if (entry.is_table() && entry.has("ratio")) finger.ratio = entry["ratio"].quantity("", 0.05, 5);
    }
    if (!table.has("fingers")) fingers_ = {{.spo2 = 80}, {.spo2 = 90}, {.spo2 = 97}};
    if (fingers_.empty())
      table["fingers"].refuse("list at least one finger, or leave this out for 80, 90 and 97 %.");
    if (const auto changer = table.find("changer"))
      changer_.emplace(*changer, std::vector<std::string>{"spo2"},
                       table.quantity_or("timeout", "s", 30, 0.1, 600));
    ask_ = table.flag_or("ask", !changer_);
    if (!ask_ && !changer_) table["ask"].refuse("nobody would swap the fingers. Name a 'changer' command.");

    capabilities_ = {.name = "the FingerSim",
                     .pulse_rate_bpm = std::nullopt,
                     .perfusion_pct = std::nullopt,
                     .removal = true,
                     .transmission_only = true,
                     .settle_s = table.quantity_or("settle", "s", 1, 0, 60)};
    for (const Finger& finger : fingers_) capabilities_.spo2_points.push_back(*finger.spo2);
    const std::string serial = table.text_or("serial", "");
    record_ = {.driver = "fingersim", .identity = "FingerSim" + (serial.empty() ? "" : " " + serial)};
  }

  Capabilities capabilities() const override { return capabilities_; }

  InstrumentRecord open() override {
    if (ask_ && person_ == nullptr)
      throw RigError("the FingerSim needs a person to swap its fingers, and there is none.");
    if (changer_) changer_->require_program();
    in_place_.clear();
    return record_;
  }

  Finger present(const Finger& wanted) override {
    const auto distance = [&](const Finger& finger) {
      return std::abs(*finger.spo2 - wanted.spo2.value_or(0));
    };
    Finger finger =
        wanted.present ? *std::ranges::min_element(fingers_, {}, distance) : Finger{.present = false};
    const std::string name = finger.present ? fmt::format("{:g}", *finger.spo2) : "none";
    if (name == in_place_) return finger;
    in_place_.clear();
    if (ask_) {
      person_->ask(
          finger.present
              ? fmt::format("Put the {} % finger in the sensor, and keep squeezing it steadily.", name)
              : "Take the finger out of the sensor.");
    }
    if (changer_) changer_->run({{"spo2", name}}, abort_);
    in_place_ = name;
    return finger;
  }

  /// It has no light of its own. The next board needs its finger put in again.
  void go_dark() override { in_place_.clear(); }

 private:
  Operator* person_;
  const AbortFlag* abort_;
  std::vector<Finger> fingers_;
  std::optional<StationCommand> changer_;
  bool ask_ = true;
  Capabilities capabilities_;
  InstrumentRecord record_;
  std::string in_place_;
};

}  // namespace

std::shared_ptr<Stimulus> make_fingersim(const Setting& table, const BenchRequest& request) {
  return std::make_shared<FingerSim>(table, request);
}

}  // namespace oxirig
