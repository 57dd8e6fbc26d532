// oxirig decode: the UART characters on one pin of a capture, or the traffic on a bus.
#include <fmt/core.h>

#include <cmath>
#include <nlohmann/json.hpp>

#include "rig/base/text.h"
#include "rig/base/units.h"
#include "rig/cli/captures/capture_arguments.h"
#include "rig/cli/captures/commands.h"
#include "rig/cli/captures/decode_bus.h"
#include "rig/signal/uart.h"

namespace oxirig {
namespace {

/// Nothing is printed until the capture has proved whole, so the characters are held: two bytes each.
constexpr size_t kMaxDecodedCharacters = 16 << 20;

struct Decoded {
  UartSettings settings;
  UartDecoder decoder;
  std::vector<uint16_t> values;
  std::optional<double> first_error_s;
  std::vector<std::string> warnings;
};

UartSettings uart_settings(const Arguments& arguments) {
  const std::string parity = arguments.choice("--parity", {"none", "even", "odd"});
  return {.baud = *arguments.quantity("--baud", "baud", 1, 1e10),
          .data_bits = static_cast<int>(arguments.integer("--data-bits", 5, 9).value_or(8)),
          .parity = parity == "none"   ? Parity::none
                    : parity == "even" ? Parity::even
                                       : Parity::odd,
          .stop_bits = arguments.quantity("--stop-bits", "", 0.5, 2).value_or(1),
          .inverted = arguments.has("--invert")};
}

void keep(std::vector<UartByte>& bytes, Decoded& decoded, const std::string& file) {
  if (decoded.values.size() + bytes.size() > kMaxDecodedCharacters) {
    throw InputError({file},
                     fmt::format("the pin carries more than the limit of {} characters. Decode a shorter "
                                 "capture.",
                                 kMaxDecodedCharacters));
  }
  for (const UartByte& byte : bytes) {
    decoded.values.push_back(byte.value);
    if (!decoded.first_error_s && (byte.frame_error || byte.parity_error))
      decoded.first_error_s = byte.time_s;
  }
  bytes.clear();
}

void add_warnings(Decoded& decoded, double samples_per_bit) {
  const UartDecoder& decoder = decoded.decoder;
  const auto measured = decoder.measured_baud();
  if (samples_per_bit < kMinSamplesPerBit) {
    decoded.warnings.push_back(
        fmt::format("A bit lasts only {:.1f} samples, so a good line can be misread. Capture "
                    "at {} or more.",
                    samples_per_bit, format_si(decoded.settings.baud * (kMinSamplesPerBit + 1), "Hz")));
  }
  if (decoded.values.empty())
    decoded.warnings.emplace_back("No character was found. Check --channel and --baud.");
  if ((decoder.frame_errors() + decoder.parity_errors() - decoder.lead_in_errors()) * 10 >
      decoded.values.size()) {
    decoded.warnings.emplace_back("Errors are frequent. Check --baud, --data-bits, --parity and --invert.");
  } else if (measured && std::abs(measured->baud - decoded.settings.baud) >
                             0.02 * decoded.settings.baud + 3 * measured->uncertainty) {
    decoded.warnings.emplace_back(
        "The line's rate is more than 2 % from --baud, which a receiver may not follow.");
  }
}

std::string hex_of(const Decoded& decoded) {
  const int digits = decoded.settings.data_bits > 8 ? 4 : 2;
  std::string hex;
  hex.reserve(decoded.values.size() * digits);
  for (const uint16_t value : decoded.values) {
    for (int digit = digits; digit-- > 0;) hex += "0123456789abcdef"[value >> 4 * digit & 15];
  }
  return hex;
}

void print_decoded_json(const Decoded& decoded) {
  const auto measured = decoded.decoder.measured_baud();
  const nlohmann::json result = {{"bytes_hex", hex_of(decoded)},
                                 {"characters", decoded.values.size()},
                                 {"frame_errors", decoded.decoder.frame_errors()},
                                 {"parity_errors", decoded.decoder.parity_errors()},
                                 {"glitches", decoded.decoder.glitches()},
                                 {"measured_baud", measured ? nlohmann::json(measured->baud) : nullptr},
                                 {"warnings", decoded.warnings}};
  fmt::print("{}\n", result.dump(2));
}

void print_hex_dump(const Decoded& decoded) {
  constexpr size_t kPerRow = 16;
  const size_t digits = decoded.settings.data_bits > 8 ? 3 : 2;
  for (size_t row = 0; row < decoded.values.size(); row += kPerRow) {
    std::string hex;
    std::string letters;
    for (size_t i = row; i < std::min(row + kPerRow, decoded.values.size()); ++i) {
      const uint16_t value = decoded.values[i];
      hex += fmt::format("{:0{}x} ", value, digits);
      letters += value >= ' ' && value <= '~' ? static_cast<char>(value) : '.';
    }
    fmt::print("{:08x}  {:<{}} {}\n", row, hex, kPerRow * (digits + 1), letters);
  }
}

void print_decoded(const Decoded& decoded) {
  const UartDecoder& decoder = decoded.decoder;
  print_hex_dump(decoded);
  fmt::print("\ncharacters     {}\nframe errors   {}\nparity errors  {}\nglitches       {}\n",
             decoded.values.size(), decoder.frame_errors(), decoder.parity_errors(), decoder.glitches());
  if (decoded.first_error_s) fmt::print("first bad one  at {}\n", format_si(*decoded.first_error_s, "s"));
  if (const auto measured = decoder.measured_baud()) {
    fmt::print("measured baud  {:.0f} \u00B1 {:.0f} ({:+.2f} %)\n", measured->baud,
               std::ceil(measured->uncertainty), 100 * (measured->baud / decoded.settings.baud - 1));
  }
  for (const std::string& warning : decoded.warnings) fmt::print("\nWarning: {}\n", warning);
}

int decode_pin(const Arguments& arguments) {
  const std::string bus = arguments.choice("--bus", {"uart", "i2c", "spi"});
  check_bus_options(arguments, bus);
  if (bus != "uart") return bus == "i2c" ? decode_i2c(arguments) : decode_spi(arguments);
  const UartSettings settings = uart_settings(arguments);
  const std::string file = arguments.text("CAPTURE");
  CaptureOptions options = capture_options(arguments);
  options.allow_gaps = true;
  const auto capture = open_capture(file, options);
  const size_t channel = find_channel(capture->info().channels, arguments.text("--channel"), file);
  Decoded decoded{settings, UartDecoder(settings, capture->info().sample_rate_hz)};
  std::vector<UartByte> bytes;
  for (LogicBlock block; capture->next(block);) {
    decoded.decoder.feed(block.traces[channel], block.end, bytes);
    keep(bytes, decoded, file);
  }
  decoded.decoder.finish(bytes);
  keep(bytes, decoded, file);
  decoded.warnings = capture->notes();
  add_warnings(decoded, capture->info().sample_rate_hz / settings.baud);
  (arguments.json() ? print_decoded_json : print_decoded)(decoded);
  return 0;
}

}  // namespace

Command decode_command() {
  return {"decode", "Read a UART, an I2C bus or an SPI bus from a capture",
          "For a UART it prints the characters, the errors, and the baud rate that the edges show. Frame "
          "errors are\n"
          "low stop bits and false starts. As in a real receiver, only the first stop bit is checked. In "
          "JSON, a\n"
          "9-bit character takes four hex digits. For a bus it prints each message or transfer.\n"
          "Errors on the line do not change the exit code, but a capture that is too slow for its bus is "
          "exit 3.\n\n"
          "Examples:\n"
          "  oxirig decode board.sr --channel TX --baud 921600\n"
          "  oxirig decode rs232.vcd --channel DOUT --baud 9600 --data-bits 7 --parity even --invert\n"
          "  oxirig decode board.sr --bus i2c --scl SCL --sda SDA\n"
          "  oxirig decode board.sr --bus spi --clk SCLK --mosi MOSI --miso MISO --cs CS",
          with_capture_options({{"--bus", "BUS", "uart (the default), i2c or spi"},
                                {"--channel", "C", "UART: the pin, by the name that 'inspect' shows"},
                                {"--baud", "N", "UART: bits a second"},
                                {"--data-bits", "N", "UART: 5 to 9; 8 by default"},
                                {"--parity", "P", "UART: none (the default), even or odd"},
                                {"--stop-bits", "N", "UART: 1 (the default), 1.5 or 2"},
                                {"--invert", "", "UART: the line idles low, as after an RS-232 driver"},
                                {"--scl", "C", "I2C: the clock"},
                                {"--sda", "C", "I2C: the data"},
                                {"--clk", "C", "SPI: the clock"},
                                {"--mosi", "C", "SPI: the data from the master"},
                                {"--miso", "C", "SPI: the data to the master"},
                                {"--cs", "C", "SPI: the chip select, which is low during a transfer"},
                                {"--mode", "N", "SPI: 0 (the default) to 3"}}),
          decode_pin};
}

}  // namespace oxirig
