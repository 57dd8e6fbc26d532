#include "rig/checks/uart/held_readings.h"

#include <algorithm>

#include "rig/checks/board_sources.h"

namespace oxirig {
namespace {

constexpr double kRepeatEveryS = 0.25;

}  // namespace

HeldReadings::HeldReadings(const Protocol& uart, std::vector<std::optional<size_t>> fields,
                           const Conditions& conditions)
    : fields_(std::move(fields)), latency_s_(conditions.uart_latency_s), held_{conditions.start_s} {
  for (const auto& field : fields_) {
    const auto last =
        field ? conditions.remembered.find(held_name(uart.fields[*field].name)) : conditions.remembered.end();
    if (last != conditions.remembered.end()) held_.values.push_back({*field, true, last->second});
  }
}

void HeldReadings::repeat_until(double time_s) {
  while (held_.time_s + kRepeatEveryS < time_s) {
    held_.time_s += kRepeatEveryS;
    if (!held_.values.empty()) frames_.push_back(held_);
  }
}

std::span<const Frame> HeldReadings::with_repeats(const Signals& signals) {
  frames_.clear();
  for (const Frame& frame : signals.frames) {
    repeat_until(frame.time_s);
    frames_.push_back(frame);
    for (const FieldValue& value : frame.values) {
      if (std::ranges::count(fields_, value.field) == 0) continue;
      std::erase_if(held_.values, [&](const FieldValue& old) { return old.field == value.field; });
      held_.values.push_back(value);
    }
  }
  // A change may still be on its way.
  repeat_until(signals.until_s - latency_s_ - kRepeatEveryS / 2);
  return frames_;
}

}  // namespace oxirig
