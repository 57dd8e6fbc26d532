#include "rig/checks/bus_labels.h"

#include <fmt/core.h>

#include <algorithm>

#include "rig/links/i2c/i2c_decoder.h"
#include "rig/links/spi/spi_decoder.h"

namespace oxirig {
namespace {

constexpr size_t kLabelledBytes = 8;

double step_time_s(uint64_t sample, const Conditions& conditions) {
  return static_cast<double>(sample) * conditions.sample_s() - conditions.start_s;
}

class I2cLabeller : public BusLabeller {
 public:
  explicit I2cLabeller(const Conditions& conditions)
      : conditions_(conditions),
        decoder_(conditions.capture->sample_rate_hz, [this](const I2cMessage& message) { add(message); }) {}

  void feed(const LogicBlock& block) override {
    decoder_.feed(block.traces[conditions_.digital.at("scl")], block.traces[conditions_.digital.at("sda")],
                  block.end);
  }

 private:
  void add(const I2cMessage& message) {
    std::string text = fmt::format("{:02x} {}{}", message.address, message.read ? 'R' : 'W',
                                   message.acknowledged ? "" : " NACK");
    for (size_t i = 0; i < std::min(message.bytes.size(), kLabelledBytes); ++i)
      text += fmt::format(" {:02x}", message.bytes[i]);
    labels.push_back({step_time_s(message.begin, conditions_), step_time_s(message.end, conditions_),
                      text + (message.bytes.size() > kLabelledBytes ? " ..." : "")});
  }

  const Conditions& conditions_;
  I2cDecoder decoder_;
};

/// A label for each frame of 32 bits: its address, what was sent, and what came back.
class SpiLabeller : public BusLabeller {
 public:
  explicit SpiLabeller(const Conditions& conditions)
      : conditions_(conditions),
        decoder_({conditions.digital.at("sclk"), conditions.digital.at("mosi"), conditions.digital.at("miso"),
                  conditions.digital.at("cs")},
                 0, [this](const SpiByte& byte) { add(byte); }) {}

  void feed(const LogicBlock& block) override { decoder_.feed(block); }

 private:
  void add(const SpiByte& byte) {
    if (byte.place % 4 == 0) began_ = byte.end - byte.samples;
    sent_ = sent_ << 8 | byte.mosi;
    answer_ = answer_ << 8 | byte.miso;
    if (byte.cut || byte.place % 4 != 3) return;
    labels.push_back(
        {step_time_s(began_, conditions_), step_time_s(byte.end, conditions_),
         fmt::format("{:02x} {:06x} / {:06x}", sent_ >> 24, sent_ & 0xFFFFFF, answer_ & 0xFFFFFF)});
  }

  const Conditions& conditions_;
  SpiDecoder decoder_;
  uint64_t began_ = 0;
  uint32_t sent_ = 0;
  uint32_t answer_ = 0;
};

}  // namespace

std::unique_ptr<BusLabeller> make_bus_labeller(const Board& board, const Conditions& conditions) {
  const auto wired = [&](std::initializer_list<const char*> roles) {
    return std::ranges::all_of(roles, [&](const char* role) { return conditions.digital.contains(role); });
  };
  if (board.sensor && board.sensor->on_spi && wired({"sclk", "mosi", "miso", "cs"}))
    return std::make_unique<SpiLabeller>(conditions);
  if (board.sensor && !board.sensor->on_spi && wired({"scl", "sda"}))
    return std::make_unique<I2cLabeller>(conditions);
  return nullptr;
}

}  // namespace oxirig
