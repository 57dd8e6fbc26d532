// The doctor's look at the board's UART, on the analyzer and through the serial port.
#include <fmt/core.h>

#include <array>

#include "drivers/serial/board_port.h"
#include "rig/checks/uart_tap.h"
#include "rig/station/examination.h"

namespace oxirig {
namespace {

/// The likeliest first.
constexpr std::array kUsualBauds = {115200.0, 9600.0, 921600.0, 57600.0,  38400.0, 19200.0, 230400.0,
                                    460800.0, 1e6,    250000.0, 500000.0, 4800.0,  2e6,     3e6};

/// Noise can fit a loose layout now and then, so frames count only if they outnumber the damage.
bool is_readable(const FrameCounts& counts) {
  return counts.frames > 0 && counts.frames > 2 * counts.malformed;
}

bool pin_is_readable(const Protocol& uart, const Sighting& sighting, size_t channel) {
  const double rate_hz = sighting.conditions.capture->sample_rate_hz;
  if (!resolves_uart(uart, rate_hz)) return false;
  UartTap tap(uart, rate_hz);
  for (const LogicBlock& block : sighting.blocks) tap.feed_pin(block.traces[channel], block.end);
  return is_readable(tap.counts());
}

/// What has to be otherwise for `channel` to carry frames; an empty text if nothing.
std::optional<std::string> tx_difference(const Protocol& uart, Sighting& sighting, size_t channel) {
  if (edges_on(sighting, channel) == 0) return std::nullopt;
  std::vector<double> bauds = {uart.line.baud};
  bauds.insert(bauds.end(), kUsualBauds.begin(), kUsualBauds.end());
  Protocol tried = uart;
  for (const double baud : bauds) {
    tried.line.baud = baud;
    const std::string speed =
        baud == uart.line.baud
            ? ""
            : fmt::format(" It runs at {:.0f} baud, and the board file says {:.0f}.", baud, uart.line.baud);
    if (pin_is_readable(tried, sighting, channel)) return speed;
    invert_channel(sighting, channel);
    if (pin_is_readable(tried, sighting, channel))
      return " It is inverted: check its buffer, or 'inverted' in the board file." + speed;
    invert_channel(sighting, channel);
  }
  return std::nullopt;
}

struct Hearing {
  size_t bytes = 0;
  FrameCounts counts;
};

/// Until there are enough frames or bytes to tell, or for as long as a board may be silent.
Hearing listen_to_port(const Board& board, Bench& bench, const AbortFlag& abort) {
  const Protocol& uart = *board.uart;
  bench.serial->read();
  if (!uart.start_bytes.empty()) bench.serial->write(uart.start_bytes);
  if (const auto identify = board.commands.find("identify"); identify != board.commands.end())
    bench.serial->write(identify->second.request({}));
  UartTap tap(uart, 0);
  Hearing heard;
  const double end_s =
      bench.clock->now_s() + std::max(2.5, 2 * board.averaging.max_gap_s) + bench.serial->latency_s();
  while (bench.clock->now_s() < end_s && tap.counts().frames < 10 && heard.bytes < 1000) {
    abort.throw_if_requested();
    bench.clock->sleep(0.02);
    for (const TimedBytes& burst : bench.serial->read()) {
      heard.bytes += burst.bytes.size();
      tap.feed_port(burst.time_s, burst.bytes);
    }
  }
  heard.counts = tap.counts();
  return heard;
}

std::optional<double> find_port_baud(const Board& board, Bench& bench, const AbortFlag& abort) {
  auto* port = dynamic_cast<BoardPort*>(bench.serial.get());
  if (port == nullptr || port->address().is_tcp()) return std::nullopt;
  for (const double baud : kUsualBauds) {
    if (baud == board.uart->line.baud) continue;
    try {
      port->set_baud(baud);
    } catch (const RigError&) {
      port->set_baud(board.uart->line.baud);  // the adapter lacks that rate; if it has gone, this says so
      continue;
    }
    if (is_readable(listen_to_port(board, bench, abort).counts)) return baud;
  }
  return std::nullopt;
}

}  // namespace

void examine_tx_pin(const Protocol& uart, Sighting& sighting, DoctorNotes& notes) {
  Conditions& conditions = sighting.conditions;
  const std::vector<std::string>& names = conditions.capture->channels;
  const size_t wired = conditions.digital.at("tx");
  if (!resolves_uart(uart, conditions.capture->sample_rate_hz)) {
    notes.push_back({"tx", Health::warning,
                     fmt::format("the analyzer is too slow to read {:.0f} baud. Sample at {} or more.",
                                 uart.line.baud, format_si(kMinSamplesPerBit * uart.line.baud, "Hz"))});
    return;
  }
  for (size_t offset = 0; offset < names.size(); ++offset) {
    const size_t channel = (wired + offset) % names.size();
    const auto difference = tx_difference(uart, sighting, channel);
    if (!difference) continue;
    if (channel == wired) {
      notes.push_back({"tx", difference->empty() ? Health::ok : Health::problem,
                       fmt::format("frames on {}.{}", names[wired], *difference)});
      return;
    }
    const std::string other = move_pin(sighting, "tx", channel);
    notes.push_back(
        {"tx", Health::problem,
         fmt::format("is on {}, not on {}{}. Move the probe, or change [channels].{}", names[channel],
                     names[wired], other.empty() ? "" : ": it is swapped with " + other, *difference)});
    return;
  }
  notes.push_back(
      {"tx", Health::problem,
       edges_on(sighting, wired) == 0
           ? fmt::format("{} is silent, and no other channel carries frames. Check the probe and the board.",
                         names[wired])
           : fmt::format(
                 "{} moves, but carries no frame at any usual baud rate. Check the board file's [uart].",
                 names[wired])});
}

DoctorNote examine_serial_port(const Board& board, Bench& bench, const AbortFlag& abort) {
  const double baud = board.uart->line.baud;
  const Hearing heard = listen_to_port(board, bench, abort);
  if (is_readable(heard.counts))
    return {"uart", Health::ok, fmt::format("frames through the serial port at {:.0f} baud.", baud)};
  if (heard.bytes == 0)
    return {"uart", Health::problem,
            "no byte came through the serial port. Check that the board's TX goes to the adapter's RX, and "
            "the ground."};
  const auto found = find_port_baud(board, bench, abort);
  return {"uart", Health::problem,
          fmt::format(
              "bytes came through the serial port at {:.0f} baud, but no frames. {}", baud,
              found ? fmt::format("They do at {:.0f} baud: change the board file, or the firmware.", *found)
                    : "Check the baud rate, the polarity and the board file's [uart].")};
}

}  // namespace oxirig
