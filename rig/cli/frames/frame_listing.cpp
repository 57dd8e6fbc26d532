#include "rig/cli/frames/frame_listing.h"

#include <fmt/core.h>

#include "rig/base/text.h"

namespace oxirig {
namespace {

std::string number_or(std::optional<double> number, const char* otherwise) {
  return number ? fmt::format("{:.15g}", *number) : otherwise;
}

std::string quoted_text(std::string_view text) {
  std::string result = "\"";
  for (const char c : printable(text)) {
    if (c == '"' || c == '\\') result += '\\';
    result += c;
  }
  return result + '"';
}

}  // namespace

std::optional<double> FrameListing::Summary::add(const Frame& frame) {
  const FieldValue* value = field ? frame.find(*field) : nullptr;
  if (value == nullptr) return std::nullopt;
  if (!value->valid) {
    ++invalid;
    return std::nullopt;
  }
  min = valid == 0 ? value->number : std::min(min, value->number);
  max = valid == 0 ? value->number : std::max(max, value->number);
  ++valid;
  mean += (value->number - mean) / static_cast<double>(valid);
  return value->number;
}

std::string FrameListing::Summary::as_json() const {
  const auto shown = [&](double number) {
    return number_or(valid > 0 ? std::optional(number) : std::nullopt, "null");
  };
  return fmt::format(R"({{"valid": {}, "invalid": {}, "mean": {}, "min": {}, "max": {}}})", valid, invalid,
                     shown(mean), shown(min), shown(max));
}

std::string FrameListing::Summary::as_text() const {
  if (valid == 0) return fmt::format("no valid value; {} invalid", invalid);
  return fmt::format("mean {:.1f}, from {:g} to {:g}; {} valid, {} invalid", mean, min, max, valid, invalid);
}

FrameListing::FrameListing(const Protocol& protocol, bool json)
    : protocol_(protocol),
      json_(json),
      spo2_{protocol.field("spo2")},
      pulse_rate_{protocol.field("pulse_rate")} {}

void FrameListing::print_heading() const {
  fmt::print("{}", json_ ? "{\"frames\": [" : "  offset   SpO2    bpm  other fields that are not 0\n");
}

std::string FrameListing::other_fields(const Frame& frame) const {
  std::vector<std::string> parts;
  for (const FieldValue& value : frame.values) {
    if (value.field == spo2_.field || value.field == pulse_rate_.field) continue;
    const FieldInfo& field = protocol_.fields[value.field];
    if (!json_ && value.valid && value.number == 0 && (!field.is_text || frame.text.empty())) continue;
    const std::string shown =
        field.is_text
            ? quoted_text(frame.text)
            : number_or(value.valid ? std::optional(value.number) : std::nullopt, json_ ? "null" : "-");
    parts.push_back(json_ ? fmt::format("\"{}\": {}", field.name, shown)
                          : fmt::format("{}={}", field.name, shown));
  }
  return join(parts, json_ ? ", " : " ");
}

void FrameListing::add(const Frame& frame) {
  if (frame.values.empty()) return;
  if (listed_++ == 0) print_heading();
  const auto spo2 = spo2_.add(frame);
  const auto pulse_rate = pulse_rate_.add(frame);
  if (json_) {
    fmt::print("{}\n  {{\"offset\": {:.0f}, \"spo2\": {}, \"pulse_rate_bpm\": {}, \"fields\": {{{}}}}}",
               listed_ > 1 ? "," : "", frame.time_s, number_or(spo2, "null"), number_or(pulse_rate, "null"),
               other_fields(frame));
  } else {
    fmt::print("{:8.0f} {:>6} {:>6}  {}\n", frame.time_s, number_or(spo2, "-"), number_or(pulse_rate, "-"),
               other_fields(frame));
  }
}

void FrameListing::finish(const FrameCounts& counts) {
  if (json_) {
    if (listed_ == 0) print_heading();
    fmt::print(
        "],\n \"bad_bytes\": {}, \"malformed\": {}, \"frames_without_values\": {},\n \"spo2\": {},\n "
        "\"pulse_rate_bpm\": {}}}\n",
        counts.bad_bytes, counts.malformed, counts.frames - listed_, spo2_.as_json(), pulse_rate_.as_json());
    return;
  }
  fmt::print("\nframes      {}, and {} without values\nbad bytes   {}\nSpO2        {}\npulse rate  {}\n",
             listed_, counts.frames - listed_, counts.bad_bytes, spo2_.as_text(), pulse_rate_.as_text());
}

}  // namespace oxirig
