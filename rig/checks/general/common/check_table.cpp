#include "rig/checks/general/common/check_table.h"

#include <fmt/core.h>

#include <algorithm>
#include <cctype>

#include "rig/base/text.h"

namespace oxirig {
namespace {

/// Checks hold the levels of their pins in the bits of one word.
constexpr size_t kMaxListedPins = 30;

class NamedGauge : public Check {
 public:
  NamedGauge(std::vector<std::string> names, std::unique_ptr<Gauge> gauge, std::string unwired)
      : names_(std::move(names)), gauge_(std::move(gauge)), unwired_(std::move(unwired)) {}

  void feed(const Signals& signals) override {
    if (gauge_) gauge_->feed(signals);
  }

  void report(Findings& findings) const override {
    auto readings =
        gauge_ ? gauge_->readings() : std::vector(names_.size(), Reading::not_applicable(unwired_));
    for (size_t i = 0; i < names_.size(); ++i) {
      if (!names_[i].empty()) findings.add(names_[i], std::move(readings.at(i)));
    }
  }

 private:
  std::vector<std::string> names_;
  std::unique_ptr<Gauge> gauge_;
  std::string unwired_;
};

std::string what_is_unwired(const std::vector<Pin>& pins, bool needs_uart, const Conditions& conditions) {
  for (const Pin& pin : pins) {
    if (!conditions.capture || !(pin.analog ? conditions.analog : conditions.digital).contains(pin.role)) {
      return fmt::format("{} is not wired to the analyzer", pin.name);
    }
  }
  return needs_uart && conditions.uart == UartSource::none ? "the UART is not wired" : "";
}

}  // namespace

std::string measurement_name(const Setting& setting) {
  std::string name = lower(trim(setting.text()));
  const auto plain = [](unsigned char c) { return std::isalnum(c) != 0 || c == '_'; };
  if (name.empty() || !std::all_of(name.begin(), name.end(), plain)) {
    setting.refuse(
        fmt::format("'{}' cannot name a measurement. Use letters, digits and '_'.", printable(name)));
  }
  return name;
}

CheckTable::CheckTable(const Setting& table, const Board& board, std::vector<std::string> keys)
    : table_(table), board_(board) {
  keys.insert(keys.end(), {"name", "report", "rename"});
  table.only(keys);
}

std::string CheckTable::pin(const Setting& role, bool analog) {
  std::vector<std::string> roles;
  roles.reserve(board_.pins.size());
  for (const Pin& candidate : board_.pins) roles.push_back(candidate.role);
  if (roles.empty()) role.refuse("this board has no pins. Add a [pins] table.");
  const Pin& found = *board_.find_pin(role.choice(roles));
  if (found.analog != analog) {
    role.refuse(
        fmt::format("this needs {} pin, which '{}' is not. Name another, or mend 'analog' under [pins].",
                    analog ? "an analog" : "a digital", found.role));
  }
  pins_.push_back(found);
  return found.role;
}

std::string CheckTable::digital_pin(const Setting& role) { return pin(role, false); }
std::string CheckTable::analog_pin(const Setting& role) { return pin(role, true); }

std::vector<std::string> CheckTable::digital_pins(const Setting& roles) {
  std::vector<std::string> found;
  for (const Setting& role : roles.items()) found.push_back(digital_pin(role));
  if (found.empty() || found.size() > kMaxListedPins)
    roles.refuse(fmt::format("list 1 to {} pins.", kMaxListedPins));
  return found;
}

size_t CheckTable::field(const Setting& name) {
  std::vector<std::string> names;
  for (size_t i = 0; board_.uart && i < board_.uart->fields.size(); ++i) {
    if (!board_.uart->fields[i].is_text) names.push_back(board_.uart->fields[i].name);
  }
  if (names.empty()) name.refuse("this board's frames hold no numbers. Describe them under [uart].");
  needs_uart_ = true;
  return *board_.uart->field(name.choice(names));
}

double CheckTable::positive(const Setting& setting, std::string_view unit) const {
  const double value = board_.resolve(setting).quantity(unit);
  if (value <= 0) setting.refuse("this must be above 0.");
  return value;
}

double CheckTable::positive_or(std::string_view key, std::string_view unit, double fallback) const {
  return table_.has(key) ? positive(table_[key], unit) : fallback;
}

void CheckTable::declare(const std::string& suffix, MeasurementInfo info) {
  suffixes_.push_back(suffix);
  infos_.push_back(std::move(info));
}

std::vector<std::string> CheckTable::full_names() const {
  const std::string prefix = measurement_name(table_["name"]) + "_";
  const Setting renamed = table_.table("rename").only(suffixes_);
  std::vector<std::string> wanted = table_.has("report") ? std::vector<std::string>() : suffixes_;
  for (const Setting& suffix : table_.list("report")) wanted.push_back(suffix.choice(suffixes_));
  std::vector<std::string> names;
  for (const std::string& suffix : suffixes_) {
    const bool listed = std::find(wanted.begin(), wanted.end(), suffix) != wanted.end();
    names.push_back(renamed.has(suffix) ? measurement_name(renamed[suffix]) : listed ? prefix + suffix : "");
  }
  return names;
}

Catalogue CheckTable::catalogue() const {
  Catalogue measurements;
  const std::vector<std::string> names = full_names();
  for (size_t i = 0; i < names.size(); ++i) {
    if (!names[i].empty() && !measurements.emplace(names[i], infos_[i]).second) {
      table_.refuse(fmt::format("two measurements are named '{}'. Rename one.", names[i]));
    }
  }
  return measurements;
}

CheckRecipe CheckTable::recipe_for(
    const std::function<std::unique_ptr<Gauge>(const Conditions&)>& start) const {
  CheckRecipe made{.measurements = catalogue()};
  made.start = [names = full_names(), start, pins = pins_,
                needs_uart = needs_uart_](const Conditions& conditions) {
    const std::string unwired = what_is_unwired(pins, needs_uart, conditions);
    return std::make_unique<NamedGauge>(names, unwired.empty() ? start(conditions) : nullptr, unwired);
  };
  return made;
}

}  // namespace oxirig
