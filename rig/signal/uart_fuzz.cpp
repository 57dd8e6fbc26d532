// Any edges at all, as from a floating pin: the characters must not depend on how the edges are cut into
// blocks.
#include <algorithm>

#include "rig/signal/uart.h"
#include "rig/testing/fuzzing.h"

void oxirig::test::fuzz(std::string_view bytes) {
  if (bytes.size() < 2) return;
  const auto format = static_cast<uint8_t>(bytes[0]);
  const UartSettings settings{1000, 5 + format % 5, static_cast<Parity>(format / 5 % 3), 1, format > 127};
  const double rate_hz = 250.0 * (1 + static_cast<uint8_t>(bytes[1]));
  UartDecoder at_once(settings, rate_hz);
  UartDecoder by_edge(settings, rate_hz);
  std::vector<UartByte> first;
  std::vector<UartByte> second;
  Trace trace;
  uint64_t end = 1;
  for (const char width : bytes.substr(2)) {
    const Trace piece{trace.final_level(), {end}};
    trace.edges.push_back(end);
    end += 1 + static_cast<uint8_t>(width);
    by_edge.feed(piece, end, second);
  }
  at_once.feed(trace, end, first);
  insist(std::equal(first.begin(), first.end(), second.begin(), second.end(),
                    [](const UartByte& a, const UartByte& b) {
                      return a.value == b.value && a.time_s == b.time_s && a.frame_error == b.frame_error;
                    }));
  insist(at_once.frame_errors() == by_edge.frame_errors());
}
