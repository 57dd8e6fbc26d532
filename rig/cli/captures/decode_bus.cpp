#include "rig/cli/captures/decode_bus.h"

#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "rig/base/units.h"
#include "rig/cli/captures/capture_arguments.h"
#include "rig/cli/captures/held_text.h"
#include "rig/links/i2c/i2c_decoder.h"
#include "rig/links/spi/spi_decoder.h"

namespace oxirig {
namespace {

class BusCapture {
 public:
  explicit BusCapture(const Arguments& arguments) : arguments_(arguments), file_(arguments.text("CAPTURE")) {
    CaptureOptions options = capture_options(arguments);
    options.allow_gaps = true;
    capture_ = open_capture(file_, options);
  }

  CaptureFile& file() { return *capture_; }
  double rate_hz() const { return capture_->info().sample_rate_hz; }
  double seconds(uint64_t samples) const { return static_cast<double>(samples) / rate_hz(); }

  std::optional<size_t> channel(const std::string& option) {
    if (!arguments_.has(option)) return std::nullopt;
    const size_t place = find_channel(capture_->info().channels, arguments_.text(option), file_);
    if (const auto [other, is_new] = taken_.emplace(place, option); !is_new)
      throw InputError(
          fmt::format("{} and {} name the same channel. Give each its own.", other->second, option));
    return place;
  }

  [[noreturn]] void refuse_as_too_slow() const {
    throw RigError(
        fmt::format("{}: the analyzer is too slow for this bus. At {} a period of its clock has under four "
                    "samples. Capture it again at a higher rate.",
                    file_, format_si(rate_hz(), "Hz")));
  }

 private:
  const Arguments& arguments_;
  std::string file_;
  std::unique_ptr<CaptureFile> capture_;
  std::map<size_t, std::string> taken_;
};

/// Ends an object whose long members have been printed.
void print_last_members(const nlohmann::ordered_json& members) {
  fmt::print("{}\n", members.dump(2, ' ', false, nlohmann::json::error_handler_t::replace).substr(1));
}

void print_bus_summary(const nlohmann::ordered_json& summary) {
  fmt::print("\n");
  for (const auto& entry : summary.items()) {
    if (!entry.value().is_number()) continue;
    std::string name = entry.key();
    std::ranges::replace(name, '_', ' ');
    fmt::print("{:<16}{:.0f}\n", name, entry.value().get<double>());
  }
  for (const auto& warning : summary["warnings"]) fmt::print("\nWarning: {}\n", warning.get<std::string>());
}

/// The mean of the fastest bytes, as one alone is uncertain by a sample.
class ClockMeter {
 public:
  void add(uint64_t samples) {
    if (samples == UINT64_MAX || samples > least_ + 1) return;
    if (samples + 1 < least_) sum_ = count_ = 0;
    least_ = std::min(least_, samples);
    sum_ += static_cast<double>(samples);
    ++count_;
  }

  nlohmann::ordered_json hertz(double periods, double rate_hz) const {
    return count_ > 0 ? nlohmann::ordered_json(std::round(periods * rate_hz * count_ / sum_)) : nullptr;
  }

 private:
  uint64_t least_ = UINT64_MAX - 1;
  double sum_ = 0;
  double count_ = 0;
};

void add_message(HeldText& text, const I2cMessage& message, double time_s, bool json) {
  const auto yes = [](bool flag) { return flag ? "true" : "false"; };
  if (json) {
    text.add(fmt::format(R"({}
    {{"time_s": {:.9f}, "address": {}, "read": {}, "acknowledged": {}, "repeated_start": {}, "bytes_hex": ")",
                         text.empty() ? "" : ",", time_s, message.address, yes(message.read),
                         yes(message.acknowledged), yes(message.repeated_start)));
  } else {
    text.add(fmt::format("{:12.6f} s  {:02x} {} {}", time_s, message.address,
                         message.read ? "read " : "write", message.acknowledged ? "" : " not acknowledged"));
  }
  for (const uint8_t byte : message.bytes) {
    if (!json) text.add(" ");
    text.add_hex(byte);
  }
  text.add(json                        ? "\"}"
           : message.broken            ? "  (ends within a byte)\n"
           : message.refused_bytes > 0 ? "  (refused)\n"
                                       : "\n");
}

/// A line for each transfer, or for each 16 bytes of a long one.
class TransferListing {
 public:
  explicit TransferListing(bool has_miso) : has_miso_(has_miso) {}

  void add(const SpiByte& byte, double time_s) {
    if (byte.place % 16 == 0) {
      end_line();
      text_.add(byte.place == 0 ? fmt::format("{:12.6f} s ", time_s) : std::string(15, ' '));
    }
    text_.add(" ");
    text_.add_hex(byte.mosi);
    answer_ += fmt::format(" {:02x}", byte.miso);
  }

  void print() {
    end_line();
    text_.print();
  }

 private:
  void end_line() {
    if (!answer_.empty()) text_.add(has_miso_ ? "  <-" + answer_ + "\n" : "\n");
    answer_.clear();
  }

  bool has_miso_;
  HeldText text_;
  std::string answer_;
};

}  // namespace

void check_bus_options(const Arguments& arguments, const std::string& bus) {
  // The first two of each are needed.
  const std::map<std::string, std::vector<std::string>> options = {
      {"uart", {"--channel", "--baud", "--data-bits", "--parity", "--stop-bits", "--invert"}},
      {"i2c", {"--scl", "--sda"}},
      {"spi", {"--clk", "--mosi", "--miso", "--cs", "--mode"}}};
  for (const auto& [other, names] : options) {
    for (const std::string& name : names) {
      if (other != bus && arguments.has(name))
        throw InputError(fmt::format("{} goes with --bus {}. Give that, or leave it out.", name, other));
    }
  }
  for (const std::string& name : {options.at(bus)[0], options.at(bus)[1]}) {
    if (!arguments.has(name))
      throw InputError(fmt::format("{} is required. Run 'oxirig decode --help'.", name));
  }
}

int decode_i2c(const Arguments& arguments) {
  BusCapture capture(arguments);
  const size_t scl = capture.channel("--scl").value();
  const size_t sda = capture.channel("--sda").value();
  HeldText listing;
  ClockMeter clock;
  uint64_t messages = 0;
  uint64_t unacknowledged = 0;
  const bool json = arguments.json();
  I2cDecoder decoder(capture.rate_hz(), [&](const I2cMessage& message) {
    add_message(listing, message, capture.seconds(message.begin), json);
    clock.add(message.fastest_byte);
    ++messages;
    unacknowledged += message.acknowledged ? 0 : 1;
  });
  for (LogicBlock block; capture.file().next(block);)
    decoder.feed(block.traces[scl], block.traces[sda], block.end);
  decoder.finish();
  if (decoder.undersampled()) capture.refuse_as_too_slow();

  std::vector<std::string> warnings = capture.file().notes();
  if (messages == 0 || 2 * decoder.broken() > messages)
    warnings.emplace_back(
        "Few messages are whole, or none. Check --scl and --sda, which may be the wrong way round.");
  const nlohmann::ordered_json summary = {{"message_count", messages},
                                          {"unacknowledged", unacknowledged},
                                          {"broken", decoder.broken()},
                                          {"spikes", decoder.spikes()},
                                          {"clock_hz", clock.hertz(8, capture.rate_hz())},
                                          {"warnings", warnings}};
  if (json) fmt::print("{{\n  \"messages\": [");
  listing.print();
  if (json) fmt::print("\n  ],");
  (json ? print_last_members : print_bus_summary)(summary);
  return 0;
}

int decode_spi(const Arguments& arguments) {
  BusCapture capture(arguments);
  const SpiTraces traces{capture.channel("--clk").value(), capture.channel("--mosi").value(),
                         capture.channel("--miso"), capture.channel("--cs")};
  const auto mode = static_cast<int>(arguments.integer("--mode", 0, 3).value_or(0));
  const bool json = arguments.json();
  HeldText mosi;
  HeldText miso;
  TransferListing listing(traces.miso.has_value());
  ClockMeter clock;
  uint64_t bytes = 0;
  SpiDecoder decoder(traces, mode, [&](const SpiByte& byte) {
    ++bytes;
    clock.add(byte.samples);
    if (!json) return listing.add(byte, capture.seconds(byte.end - byte.samples));
    mosi.add_hex(byte.mosi);
    if (traces.miso) miso.add_hex(byte.miso);
  });
  for (LogicBlock block; capture.file().next(block);) decoder.feed(block);
  decoder.finish();
  if (decoder.undersampled()) capture.refuse_as_too_slow();

  std::vector<std::string> warnings = capture.file().notes();
  if (bytes == 0) warnings.emplace_back("No byte was found. Check --clk and --cs.");
  if (2 * decoder.wrong_idle_levels() > decoder.transfers() && bytes > 0)
    warnings.push_back(fmt::format("The clock rests {}, which it does not in mode {}. Try --mode {}.",
                                   mode < 2 ? "high" : "low", mode, mode < 2 ? "2 or 3" : "0 or 1"));
  const nlohmann::ordered_json summary = {{"bytes", bytes},
                                          {"transfers", decoder.transfers()},
                                          {"broken", decoder.broken()},
                                          {"clock_hz", clock.hertz(7, capture.rate_hz())},
                                          {"warnings", warnings}};
  if (!json) {
    listing.print();
    print_bus_summary(summary);
    return 0;
  }
  fmt::print("{{\n  \"mosi_hex\": \"");
  mosi.print();
  fmt::print("\",\n  \"miso_hex\": \"");
  miso.print();
  fmt::print("\",");
  print_last_members(summary);
  return 0;
}

}  // namespace oxirig
