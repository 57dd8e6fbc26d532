#include "rig/checks/board_sources.h"

#include "rig/checks/uart_tap.h"
#include "rig/links/sensors/sensor_source.h"

namespace oxirig {

BoardSources::BoardSources(const Board& board, const Conditions& conditions)
    : board_(board),
      probes_(board, conditions),
      uart_name_(conditions.uart == UartSource::pin ? kTxSource : kPortSource) {
  for (const auto& [role, place] : conditions.digital) {
    if (board.find_pin(role)->active_low) active_low_.push_back(place);
  }
  if (board.sensor && conditions.capture) {
    if (auto bus = make_sensor_source(*board.sensor, conditions.digital, conditions.capture->sample_rate_hz,
                                      conditions.remembered))
      named_.add(kBusSource, std::move(bus));
  }
  if (without_uart(board, conditions)) return;
  if (conditions.uart == UartSource::pin) {
    named_.add(kTxSource, std::make_unique<UartFrames>(*board.uart, conditions.digital.at("tx"),
                                                       conditions.capture->sample_rate_hz));
  }
  if (conditions.uart == UartSource::port || conditions.port_latency_s)
    named_.add(kPortSource, std::make_unique<UartFrames>(*board.uart));
}

const LogicBlock& BoardSources::feed_logic(const LogicBlock& raw) {
  const LogicBlock& block = probes_.feed(raw);
  if (!active_low_.empty()) turned_ = block;
  for (const size_t place : active_low_) turned_.traces[place].initial = !block.traces[place].initial;
  const LogicBlock& active = active_low_.empty() ? block : turned_;
  named_.feed_logic(active);
  hold_readings();
  return active;
}

SourceMemory BoardSources::memory() const {
  SourceMemory memory = named_.memory();
  for (const auto& [name, value] : held_) memory[name] = value;
  return memory;
}

void BoardSources::hold_readings() {
  if (!board_.averaging.on_change) return;
  for (const Frame& frame : uart_frames()) {
    for (const FieldValue& value : frame.values) {
      const std::string name = held_name(board_.uart->fields[value.field].name);
      if (value.valid) held_[name] = value.number;
      if (!value.valid) held_.erase(name);
    }
  }
}

const UartTap* BoardSources::uart(std::string_view name) const {
  const auto* source = named_.find<UartFrames>(name);
  return source != nullptr ? &source->tap() : nullptr;
}

}  // namespace oxirig
