#include "rig/links/sensors/sensor_source.h"

#include <algorithm>
#include <array>

#include "rig/links/sensors/afe_source.h"
#include "rig/links/sensors/max_source.h"

namespace oxirig {

std::span<const Frame> SensorSource::feed_logic(const LogicBlock& block) {
  frames_.clear();
  events_.clear();
  timings_.clear();
  decode(block);
  return frames_;
}

std::optional<double> SensorSource::pinned(const std::string& name) const {
  const auto found = sensor_.pinned.find(name);
  return found == sensor_.pinned.end() ? std::nullopt : std::optional(found->second);
}

void SensorSource::note(SensorEvent::Kind kind, double time_s, double count) {
  if (count <= 0) return;
  events_.push_back({kind, time_s, count, frames_.size()});
  if (kind != SensorEvent::Kind::broken_message) return;
  counts_.malformed += static_cast<uint64_t>(count);
  counts_.first_malformed_s = counts_.first_malformed_s.value_or(time_s);
}

void SensorSource::emit(double time_s, std::vector<FieldValue> values) {
  constexpr std::array<size_t, 6> kExchanged = {kIrField,    kRedField,    kSampleNumberField,
                                                kLitIrField, kLitRedField, kEarliestTimeField};
  for (FieldValue& value : values)
    value.field = sensor_.colours_exchanged ? kExchanged[value.field] : value.field;
  frames_.push_back({time_s, std::move(values)});
  ++counts_.frames;
}

bool SensorSource::note_change(const SensorSettings& before, const SensorSettings& after, double time_s) {
  bool afresh = false;
  bool current = false;
  for (const auto& [name, value] : after) {
    const auto old = before.find(name);
    if (old != before.end() && old->second == value) continue;
    const bool trims_current =
        name.ends_with("_current_ma") && value > 0 && (old == before.end() || old->second > 0);
    (trims_current ? current : afresh) = true;
  }
  if (afresh) rate_ = {};
  if (afresh || current)
    note(afresh ? SensorEvent::Kind::reconfigured : SensorEvent::Kind::current_changed, time_s);
  return afresh;
}

SensorSettings SensorSource::by_true_colour(SensorSettings settings) const {
  if (!sensor_.colours_exchanged) return settings;
  const auto red = settings.extract("red_current_ma");
  const auto ir = settings.extract("ir_current_ma");
  if (red) settings["ir_current_ma"] = red.mapped();
  if (ir) settings["red_current_ma"] = ir.mapped();
  return settings;
}

std::unique_ptr<SensorSource> make_sensor_source(const Sensor& sensor,
                                                 const std::map<std::string, size_t>& traces,
                                                 double sample_rate_hz, const SourceMemory& memory) {
  const auto wired = [&](std::initializer_list<const char*> roles) {
    return std::ranges::all_of(roles, [&](const char* role) { return traces.contains(role); });
  };
  if (sensor.on_spi && wired({"sclk", "mosi", "miso", "cs"}))
    return std::make_unique<AfeSource>(sensor, traces, sample_rate_hz, memory);
  if (!sensor.on_spi && wired({"scl", "sda"}))
    return std::make_unique<MaxSource>(sensor, traces, sample_rate_hz, memory);
  return nullptr;
}

}  // namespace oxirig
