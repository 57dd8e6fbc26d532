#include "rig/checks/general/levels/signal_source.h"

#include <algorithm>
#include <cctype>

#include "rig/base/text.h"

namespace oxirig {

std::string SourceSetup::with_unit(const std::string& suffix) const {
  if (unit == "%") return suffix + "_pct";
  const bool plain = std::ranges::all_of(unit, [](unsigned char c) { return std::isalpha(c) != 0; });
  return unit.empty() || !plain ? suffix : suffix + "_" + lower(unit);
}

std::vector<std::string> source_keys(std::vector<std::string> more) {
  more.insert(more.end(), {"field", "pin", "width_of", "per", "scale", "unit"});
  return more;
}

SourceSetup parse_source(CheckTable& check, const Setting& table) {
  const std::array given = {table.has("field"), table.has("pin"), table.has("width_of")};
  if (std::ranges::count(given, true) != 1) {
    table.refuse(
        "say where the signal is, with one of 'field' (of the frames), 'pin' (analog) or 'width_of' (a "
        "digital pin).");
  }
  SourceSetup setup;
  if (table.has("field")) {
    setup.field = check.field(table["field"]);
    if (table.has("per")) setup.per = check.field(table["per"]);
    if (table.has("rate")) setup.rate_hz = check.positive(table["rate"], "Hz");
  } else if (table.has("per") || table.has("rate")) {
    table.refuse("'per' and 'rate' go with a 'field'. Remove them.");
  } else if (table.has("pin")) {
    setup = {.kind = SourceSetup::Kind::analog, .pin = check.analog_pin(table["pin"]), .unit = "V"};
  } else {
    setup = {.kind = SourceSetup::Kind::width, .pin = check.digital_pin(table["width_of"]), .unit = "us"};
  }
  if (table.has("scale")) setup.scale = check.board().resolve(table["scale"]).number();
  if (setup.scale == 0) table["scale"].refuse("a scale of 0 would hide the signal. Give another.");
  setup.unit = table.text_or("unit", setup.unit);
  // The micro sign cannot be part of a measurement's name.
  if (setup.unit.starts_with("\u00B5") || setup.unit.starts_with("\u03BC")) setup.unit.replace(0, 2, "u");
  return setup;
}

SignalSource::SignalSource(const SourceSetup& setup, const Conditions& conditions, double from_s)
    : setup_(setup), conditions_(conditions), from_s_(from_s + latency_s()) {}

double SignalSource::rate_hz() const {
  return setup_.kind == SourceSetup::Kind::analog ? conditions_.capture->analog_rate_hz : setup_.rate_hz;
}

std::span<const Moment> SignalSource::feed(const Signals& signals) {
  values_.clear();
  if (setup_.kind == SourceSetup::Kind::field) {
    for (const Frame& frame : signals.frames) take_frame(frame);
  } else if (signals.logic != nullptr) {
    take_logic(*signals.logic);
  }
  std::erase_if(values_, [&](const Moment& moment) { return moment.time_s < from_s_; });
  return values_;
}

void SignalSource::take_frame(const Frame& frame) {
  const FieldValue* value = frame.find(setup_.field);
  if (value == nullptr || !value->valid) return;
  const FieldValue* per = setup_.per ? frame.find(*setup_.per) : nullptr;
  if (setup_.per && (per == nullptr || !per->valid || per->number == 0)) return;
  values_.push_back({frame.time_s, value->number * setup_.scale / (per != nullptr ? per->number : 1)});
}

void SignalSource::take_logic(const LogicBlock& block) {
  if (setup_.kind == SourceSetup::Kind::analog) {
    const AnalogTrace& trace = block.analog[conditions_.analog.at(setup_.pin)];
    const double period_s = 1 / rate_hz();
    for (size_t i = 0; i < trace.values.size(); ++i) {
      values_.push_back(
          {static_cast<double>(trace.first_index + i) * period_s, trace.values[i] * setup_.scale});
    }
    return;
  }
  std::vector<Pulse> pulses;
  finder_.feed(block.traces[conditions_.digital.at(setup_.pin)], pulses);
  const double sample_s = conditions_.sample_s();
  for (const Pulse& pulse : pulses) {
    values_.push_back({static_cast<double>(pulse.rise) * sample_s,
                       static_cast<double>(pulse.width()) * sample_s * 1e6 * setup_.scale});
  }
}

}  // namespace oxirig
