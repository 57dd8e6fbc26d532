#include "drivers/files/sigrok/metadata.h"

#include <fmt/core.h>

#include <cmath>
#include <map>

#include "drivers/files/capture_limits.h"
#include "rig/base/encoding.h"
#include "rig/base/errors.h"
#include "rig/base/text.h"
#include "rig/base/units.h"

namespace oxirig {
namespace {

using KeyGroup = std::map<std::string, std::string>;
constexpr int kOwnGroupFormat = 1;
constexpr std::string_view kEscapeLetters = "snrt\\";
constexpr std::string_view kEscapedCharacters = " \n\r\t\\";

std::string unescape_key_value(std::string_view text) {
  std::string value;
  for (size_t i = 0; i < text.size(); ++i) {
    const size_t escape =
        text[i] == '\\' && i + 1 < text.size() ? kEscapeLetters.find(text[i + 1]) : text.npos;
    value += escape == text.npos ? text[i] : kEscapedCharacters[escape];
    if (escape != text.npos) ++i;
  }
  return value;
}

std::string escape_key_value(std::string_view text) {
  std::string value;
  for (size_t i = 0; i < text.size(); ++i) {
    const size_t escape = kEscapedCharacters.find(text[i]);
    const bool plain = escape == text.npos || (text[i] == ' ' && i > 0 && i + 1 < text.size());
    value += plain ? std::string{text[i]} : std::string{'\\', kEscapeLetters[escape]};
  }
  return value;
}

class MetadataParser {
 public:
  MetadataParser(std::string_view text, const std::string& file) : file_(file) {
    const std::string decoded = decode_text(text, file + " (metadata)");
    std::string group;
    for (std::string_view line : split(decoded, '\n')) {
      line = trim(line);
      if (line.empty() || line.starts_with('#')) continue;
      if (line.starts_with('[') && line.ends_with(']')) {
        group = line.substr(1, line.size() - 2);
        continue;
      }
      const size_t equals = line.find('=');
      if (equals == line.npos) refuse(fmt::format("has the line '{}'", printable(line.substr(0, 60))));
      groups_[group][std::string(trim(line.substr(0, equals)))] =
          unescape_key_value(trim(line.substr(equals + 1)));
    }
  }

  SrMetadata parse() {
    if (!groups_.contains("device 1")) refuse("describes no device");
    const KeyGroup& device = groups_["device 1"];
    if (device.contains("samplerate")) result_.info.sample_rate_hz = rate(device.at("samplerate"));
    if (device.contains("capturefile")) read_digital_channels(device);
    for (const auto& [number, name] : numbered(device, "analog")) {
      result_.analog_numbers.push_back(number);
      result_.info.analog_channels.push_back(name);
    }
    if (result_.analog_numbers.size() > kMaxAnalogChannels) {
      refuse(fmt::format("names more than the limit of {} analog channels", kMaxAnalogChannels));
    }
    if (result_.bits.empty() && result_.analog_numbers.empty()) refuse("names no channel");
    if (groups_.contains("oxirig")) read_own_group(groups_["oxirig"]);
    return result_;
  }

 private:
  [[noreturn]] void refuse(const std::string& what) const {
    throw InputError({file_},
                     fmt::format("its metadata {}. Record it again, or save it anew with PulseView.", what));
  }

  double number(const KeyGroup& group, const std::string& key, double min, double max) const {
    if (!group.contains(key)) refuse(fmt::format("lacks '{}'", key));
    const auto value = parse_number(group.at(key));
    if (!value || *value < min || *value > max) {
      refuse(fmt::format("gives '{}' as '{}', not {} to {}", key, printable(group.at(key).substr(0, 60)), min,
                         max));
    }
    return *value;
  }

  double rate(const std::string& text) const {
    try {
      return parse_in_unit(text, "Hz");
    } catch (const InputError&) {
      refuse(fmt::format("gives the sample rate as '{}'", printable(text.substr(0, 60))));
    }
  }

  /// The values of probe1, probe2 and so on, by number.
  std::map<unsigned, std::string> numbered(const KeyGroup& group, std::string_view prefix) const {
    std::map<unsigned, std::string> names;
    for (const auto& [key, name] : group) {
      if (!key.starts_with(prefix)) continue;
      const auto number = parse_number(key.substr(prefix.size()));
      if (!number || *number < 1 || *number > kMaxSampleBits + kMaxAnalogChannels) {
        refuse(fmt::format("has the channel '{}'", printable(key.substr(0, 60))));
      }
      names[static_cast<unsigned>(*number)] = name;
    }
    return names;
  }

  void read_digital_channels(const KeyGroup& device) {
    result_.logic_member = device.at("capturefile");
    const auto probes = numbered(device, "probe");
    // With only analog channels enabled, sigrok can name a member that it never writes.
    if (probes.empty() && !numbered(device, "analog").empty()) return;
    result_.unit_bytes = static_cast<size_t>(number(device, "unitsize", 1, kMaxSampleBits / 8.0));
    for (const auto& [probe, name] : probes) {
      // Old versions list all of a device's probes, whether or not a sample has room for them.
      if (probe > 8 * result_.unit_bytes) continue;
      result_.bits.push_back(probe - 1);
      result_.info.channels.push_back(name);
    }
  }

  void read_own_group(const KeyGroup& own) {
    if (number(own, "format", 1, 1e6) > kOwnGroupFormat) {
      throw InputError({file_}, "a newer oxirig wrote this capture. Upgrade to read it.");
    }
    CaptureInfo& info = result_.info;
    info.sample_rate_hz = number(own, "sample_rate_hz", kMinSampleRateHz, kMaxSampleRateHz);
    info.timebase_ppm = number(own, "timebase_ppm", 0, 1e6);
    result_.samples = static_cast<uint64_t>(number(own, "samples", 0, kMaxInflatedBytes));
    if (own.contains("analog_rate_hz"))
      info.analog_rate_hz = number(own, "analog_rate_hz", 1e-3, info.sample_rate_hz);
  }

  std::string file_;
  std::map<std::string, KeyGroup> groups_;
  SrMetadata result_;
};

/// sigrok knows only whole hertz.
std::string sigrok_rate_text(double rate_hz) {
  const auto hz = std::llround(rate_hz);
  if (hz % 1'000'000 == 0) return fmt::format("{} MHz", hz / 1'000'000);
  return hz % 1000 == 0 ? fmt::format("{} kHz", hz / 1000) : fmt::format("{} Hz", hz);
}

}  // namespace

SrMetadata parse_sr_metadata(std::string_view text, const std::string& file) {
  return MetadataParser(text, file).parse();
}

std::string format_sr_metadata(const SrMetadata& metadata) {
  const CaptureInfo& info = metadata.info;
  // libsigrok acts on the keys in this order, and passes over a group that it does not know.
  std::string text = "[global]\nsigrok version=0.5.2\n\n[device 1]\n";
  if (!info.channels.empty()) {
    text += fmt::format("capturefile={}\ntotal probes={}\n", metadata.logic_member, info.channels.size());
  }
  text += fmt::format("samplerate={}\ntotal analog={}\n", sigrok_rate_text(info.sample_rate_hz),
                      info.analog_channels.size());
  for (size_t i = 0; i < info.channels.size(); ++i) {
    text += fmt::format("probe{}={}\n", metadata.bits[i] + 1, escape_key_value(info.channels[i]));
  }
  for (size_t i = 0; i < info.analog_channels.size(); ++i) {
    text +=
        fmt::format("analog{}={}\n", metadata.analog_numbers[i], escape_key_value(info.analog_channels[i]));
  }
  if (!info.channels.empty()) text += fmt::format("unitsize={}\n", metadata.unit_bytes);
  text += fmt::format("\n[oxirig]\nformat={}\nsamples={}\nsample_rate_hz={}\ntimebase_ppm={}\n",
                      kOwnGroupFormat, metadata.samples.value_or(0), info.sample_rate_hz, info.timebase_ppm);
  if (!info.analog_channels.empty()) text += fmt::format("analog_rate_hz={}\n", info.analog_rate_hz);
  return text;
}

uint64_t first_sample_of_value(const CaptureInfo& info, uint64_t index) {
  return static_cast<uint64_t>(
      std::ceil(static_cast<double>(index) * (info.sample_rate_hz / info.analog_rate_hz)));
}

}  // namespace oxirig
