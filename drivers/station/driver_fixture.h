// For tests: real drivers from the text of a station file, and an emulated instrument for them to talk to.
#pragma once

#include <fmt/core.h>

#include <mutex>
#include <thread>

#include "drivers/station/real_drivers.h"
#include "fixtures/live/cable.h"
#include "fixtures/live/emulators.h"
#include "rig/testing/testing.h"

namespace oxirig::test {

/// Answers each line with what `replies` has for it, or else with what it has for "".
class Scripted : public Emulator {
 public:
  Scripted(char ending, std::map<std::string, std::string> replies)
      : ending_(ending), replies_(std::move(replies)) {}

  std::string converse(std::string_view heard, double /*time_s*/) override {
    received_ += heard;
    std::string said;
    while (const auto line = take_line(received_, ending_))
      said += replies_[replies_.contains(*line) ? *line : ""];
    return said;
  }

 private:
  char ending_;
  std::map<std::string, std::string> replies_;
  std::string received_;
};

/// Serves an emulator in real time, on a thread of its own.
class Served {
 public:
  Served(std::unique_ptr<Emulator> emulator, std::unique_ptr<Endpoint> endpoint = make_tcp_endpoint())
      : emulator_(std::move(emulator)),
        cable_(std::move(endpoint)),
        thread_([this](const std::stop_token& stop) {
          for (; !stop.stop_requested(); SteadyClock().sleep(0.002)) serve();
        }) {}

  /// The keys that lead a driver here, with patience for a busy machine.
  std::string keys(double timeout_s = 30) const {
    return fmt::format("port = '{}'\ntimeout = '{} s'\n", cable_.endpoint().address(), timeout_s);
  }

  std::string heard() {
    const std::lock_guard lock(mutex_);
    return heard_;
  }

  /// As from the front panel.
  void meddle(const std::string& bytes) {
    const std::lock_guard lock(mutex_);
    emulator_->converse(bytes, time_s_);
  }

  /// The light of the last `seconds`, for a stimulus that can look back, and otherwise of the next.
  std::vector<Light> light(double from_s, double seconds) {
    const std::lock_guard lock(mutex_);
    std::vector<Light> lights;
    lights.reserve(static_cast<size_t>(seconds * 1000) + 1);
    for (int ms = 0; ms < seconds * 1000; ++ms)
      lights.push_back(dynamic_cast<LightSource&>(*emulator_).at(time_s_ + from_s + ms * 1e-3));
    return lights;
  }

  /// Lets this much of the emulator's own time go by.
  void pass(double seconds) {
    const auto now_s = [&] {
      const std::lock_guard lock(mutex_);
      return time_s_;
    };
    const double end_s = now_s() + seconds;
    EXPECT_TRUE(poll_until([&] { return now_s() >= end_s; }));
  }

 private:
  /// Its time stands still while it is not scheduled.
  void serve() {
    const std::lock_guard lock(mutex_);
    std::string bytes;
    cable_.receive(bytes);
    heard_ += bytes;
    time_s_ += 0.002;
    cable_.send(emulator_->converse(bytes, time_s_), time_s_);
  }

  std::unique_ptr<Emulator> emulator_;
  Cable cable_;
  std::mutex mutex_;
  std::string heard_;
  double time_s_ = 0;
  std::jthread thread_;
};

class DriverFixture : public ::testing::Test {
 protected:
  DriverFixture() {
    add_real_drivers(drivers_);
    board_.uart.emplace().line.baud = 921600;
  }

  /// A station that has no [serial] of its own gets one that is never opened.
  Bench& assemble(const std::string& text, Operator* person = nullptr) {
    bench_ = {};
    const std::string serial =
        text.find("[serial]") == std::string::npos ? "\n[serial]\nport = 'uart'\n" : "";
    station_ = parse_station(load_document("station", scratch_.write("rig.toml", text + serial)));
    return bench_ = assemble_bench(drivers_, {.station = station_, .board = board_, .person = person});
  }

  std::string refusal_of(const std::string& text) {
    return input_error([&] { assemble(text); });
  }

  static std::string rig_error(const std::function<void()>& action) {
    try {
      action();
    } catch (const RigError& error) {
      return error.what();
    }
    return "(nothing went wrong)";
  }

  Scratch scratch_;
  Drivers drivers_;
  Board board_;
  Station station_;
  std::optional<Served> served_;
  Bench bench_;
};

}  // namespace oxirig::test
