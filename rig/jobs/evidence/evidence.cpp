#include "rig/jobs/evidence/evidence.h"

#include <fmt/core.h>

#include <charconv>

#include "rig/base/text.h"
#include "rig/settings/toml_text.h"

namespace oxirig {
namespace {

constexpr const char* kStepMember = "oxirig-step.toml";
constexpr const char* kPortMember = "oxirig-port.txt";

class RenamedCapture : public CaptureSource {
 public:
  RenamedCapture(CaptureSource& source, const Board& board, const Conditions& conditions)
      : source_(source), info_(source.info()) {
    for (const auto& [role, place] : conditions.digital) info_.channels[place] = board.find_pin(role)->name;
    for (const auto& [role, place] : conditions.analog)
      info_.analog_channels[place] = board.find_pin(role)->name;
  }
  const CaptureInfo& info() const override { return info_; }
  bool next(LogicBlock& block) override { return source_.next(block); }

 private:
  CaptureSource& source_;
  CaptureInfo info_;
};

std::string toml_table(const char* name, const std::map<std::string, double>& values) {
  std::string text = fmt::format("\n[{}]\n", name);
  for (const auto& [key, value] : values) text += fmt::format("{} = {:#}\n", toml_text(key), value);
  return text;
}

std::map<std::string, double> numbers_in(const Setting& table) {
  std::map<std::string, double> values;
  for (const Setting& entry : table.entries()) values[entry.key()] = entry.number();
  return values;
}

std::string limit_text(const Limit& limit) {
  std::vector<std::string> parts;
  const auto number = [&](const char* key, const std::optional<double>& value) {
    if (value) parts.push_back(fmt::format("{} = {:#}", key, *value));
  };
  const auto allowance = [&](const char* key, const std::optional<Allowance>& value) {
    if (value && value->relative)
      parts.push_back(fmt::format("{} = \"{:.15g} %\"", key, 100 * value->amount));
    if (value && !value->relative) number(key, value->amount);
  };
  number("min", limit.min);
  number("max", limit.max);
  number("nominal", limit.nominal);
  number("marginal_min", limit.marginal_min);
  number("marginal_max", limit.marginal_max);
  number("plus_samples", limit.plus_samples > 0 ? std::optional(limit.plus_samples) : std::nullopt);
  allowance("tolerance", limit.tolerance);
  allowance("marginal_tolerance", limit.marginal_tolerance);
  allowance("grace", limit.grace);
  allowance("drift", limit.drift);
  if (limit.follows_stimulus) parts.emplace_back("follows = \"stimulus\"");
  return "{ " + join(parts) + " }";
}

std::string step_text(const Evidence& evidence, bool simulated) {
  const Conditions& conditions = evidence.conditions;
  std::string text = fmt::format(
      "format = 1\nstep = {}\nsimulated = {}\nfrom_nothing = {}\ntimebase_ppm = {:#}\n",
      toml_text(evidence.step.name), simulated, conditions.from_nothing, conditions.capture->timebase_ppm);
  if (conditions.port_latency_s) text += fmt::format("port_latency_s = {:#}\n", *conditions.port_latency_s);
  if (conditions.ideal_probes) text += "ideal_probes = true\n";
  std::map<std::string, double> times;
  for (const auto& [name, time_s] :
       std::map<std::string, std::optional<double>>{{"presented", conditions.presented_s},
                                                    {"steady", conditions.steady_s},
                                                    {"spo2_changed", conditions.spo2_changed_s},
                                                    {"pulse_rate_changed", conditions.pulse_rate_changed_s},
                                                    {"pulse_began", conditions.pulse_began_s}}) {
    if (time_s) times[name] = *time_s - conditions.start_s;
  }
  text += toml_table("times_s", times) + toml_table("settings", conditions.settings);
  if (conditions.stimulus) text += toml_table("stimulus", finger_values(*conditions.stimulus));
  if (!conditions.remembered.empty()) text += toml_table("remembered", conditions.remembered);
  text += "\n[limits]\n";
  for (const auto& [name, limit] : evidence.limits)
    text += fmt::format("{} = {}\n", toml_text(name), limit_text(limit));
  return text;
}

std::string port_text(const Evidence& evidence) {
  std::string text;
  for (const TimedBytes& burst : evidence.port_bytes) {
    text += fmt::format("{:.9f} ", burst.time_s - evidence.conditions.start_s);
    for (const char byte : burst.bytes) text += fmt::format("{:02x}", static_cast<unsigned char>(byte));
    text += '\n';
  }
  return text;
}

std::vector<TimedBytes> parse_port_text(std::string_view text, const std::string& file) {
  std::vector<TimedBytes> bursts;
  for (const std::string_view line : split(text, '\n')) {
    if (line.empty()) continue;
    const auto parts = split(line, ' ');
    const auto time_s = parse_number(parts[0]);
    bool good = time_s && parts.size() == 2 && parts[1].size() % 2 == 0;
    TimedBytes& burst = bursts.emplace_back(TimedBytes{time_s.value_or(0)});
    for (size_t i = 0; good && i < parts[1].size(); i += 2) {
      unsigned char byte = 0;
      good = std::from_chars(&parts[1][i], &parts[1][i] + 2, byte, 16).ptr == &parts[1][i] + 2;
      burst.bytes += static_cast<char>(byte);
    }
    if (!good)
      throw InputError({file, static_cast<int>(bursts.size())},
                       "this line is damaged. Copy the capture again from its run.");
  }
  return bursts;
}

}  // namespace

std::string write_evidence(const Evidence& evidence, const Board& board, bool simulated,
                           const std::filesystem::path& folder) {
  const std::string stem = (simulated ? "SIMULATED-" : "") + safe_file_name(evidence.step.name);
  std::string name = stem + ".sr";
  for (int number = 2; std::filesystem::exists(folder / name); ++number)
    name = fmt::format("{}-{}.sr", stem, number);
  RenamedCapture capture(evidence.capture, board, evidence.conditions);
  std::map<std::string, std::string> attachments = {{kStepMember, step_text(evidence, simulated)}};
  if (evidence.conditions.uart == UartSource::port) attachments[kPortMember] = port_text(evidence);
  write_sr(folder / name, capture, attachments);
  return name;
}

std::optional<StoredStep> read_evidence(CaptureFile& capture, const std::string& file) {
  const auto text = capture.attachment(kStepMember);
  if (!text) return std::nullopt;
  const Setting root = parse_document("evidence", *text, fmt::format("{} ({})", file, kStepMember)).root;
  StoredStep stored{.name = root["step"].text(),
                    .simulated = root["simulated"].flag(),
                    .timebase_ppm = root["timebase_ppm"].quantity("", 0, 1e6),
                    .limits = root.table("limits")};
  Conditions& conditions = stored.conditions;
  const Setting times = root.table("times_s");
  const auto time_s = [&](const char* key) {
    return times.has(key) ? std::optional(times[key].number()) : std::nullopt;
  };
  conditions.presented_s = times["presented"].number();
  conditions.steady_s = times["steady"].number();
  conditions.spo2_changed_s = time_s("spo2_changed");
  conditions.pulse_rate_changed_s = time_s("pulse_rate_changed");
  conditions.pulse_began_s = time_s("pulse_began");
  conditions.from_nothing = root["from_nothing"].flag();
  conditions.ideal_probes = root.flag_or("ideal_probes", false);
  conditions.settings = numbers_in(root.table("settings"));
  conditions.remembered = numbers_in(root.table("remembered"));
  if (root.has("stimulus")) conditions.stimulus = finger_from_values(numbers_in(root.table("stimulus")));
  if (const auto port = capture.attachment(kPortMember)) {
    conditions.port_latency_s = root["port_latency_s"].quantity("", 0, 60);
    stored.port_bytes = parse_port_text(*port, fmt::format("{} ({})", file, kPortMember));
  }
  return stored;
}

}  // namespace oxirig
