#include "rig/checks/board_sources.h"

#include "rig/checks/uart_tap.h"

namespace oxirig {

BoardSources::BoardSources(const Board& board, const Conditions& conditions)
    : uart_name_(conditions.uart == UartSource::pin ? kTxSource : kPortSource) {
  for (const auto& [role, place] : conditions.digital) {
    if (board.find_pin(role)->active_low) active_low_.push_back(place);
  }
  if (without_uart(board, conditions)) return;
  if (conditions.uart == UartSource::pin) {
    named_.add(kTxSource, std::make_unique<UartFrames>(*board.uart, conditions.digital.at("tx"),
                                                       conditions.capture->sample_rate_hz));
  }
  if (conditions.uart == UartSource::port || conditions.port_latency_s)
    named_.add(kPortSource, std::make_unique<UartFrames>(*board.uart));
}

const LogicBlock& BoardSources::feed_logic(const LogicBlock& block) {
  if (!active_low_.empty()) turned_ = block;
  for (const size_t place : active_low_) turned_.traces[place].initial = !block.traces[place].initial;
  const LogicBlock& active = active_low_.empty() ? block : turned_;
  named_.feed_logic(active);
  return active;
}

const UartTap* BoardSources::uart(std::string_view name) const {
  const auto* source = named_.find<UartFrames>(name);
  return source != nullptr ? &source->tap() : nullptr;
}

}  // namespace oxirig
