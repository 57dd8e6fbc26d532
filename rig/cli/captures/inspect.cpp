// oxirig inspect: what a capture holds.
#include <fmt/core.h>

#include <cmath>
#include <nlohmann/json.hpp>

#include "rig/base/text.h"
#include "rig/base/units.h"
#include "rig/cli/captures/capture_arguments.h"
#include "rig/cli/captures/commands.h"

namespace oxirig {
namespace {

struct DigitalSummary {
  uint64_t edges = 0;
  uint64_t high_samples = 0;
  std::optional<uint64_t> last_edge;
  std::optional<uint64_t> shortest;

  void add(const Trace& trace, uint64_t begin, uint64_t end) {
    bool high = trace.initial;
    for (const uint64_t edge : trace.edges) {
      if (high) high_samples += edge - begin;
      if (last_edge) shortest = std::min(shortest.value_or(UINT64_MAX), edge - *last_edge);
      last_edge = begin = edge;
      high = !high;
    }
    if (high) high_samples += end - begin;
    edges += trace.edges.size();
  }
};

struct AnalogSummary {
  uint64_t values = 0;
  double min_v = NAN;
  double max_v = NAN;

  void add(const AnalogTrace& trace) {
    values += trace.values.size();
    for (const double value : trace.values) {
      min_v = std::fmin(min_v, value);
      max_v = std::fmax(max_v, value);
    }
  }
};

struct CaptureSummary {
  uint64_t samples = 0;
  std::vector<DigitalSummary> digital;
  std::vector<AnalogSummary> analog;
};

CaptureSummary summarise(CaptureFile& capture) {
  CaptureSummary summary;
  summary.digital.resize(capture.info().channels.size());
  summary.analog.resize(capture.info().analog_channels.size());
  for (LogicBlock block; capture.next(block);) {
    summary.samples = block.end;
    for (size_t i = 0; i < block.traces.size(); ++i)
      summary.digital[i].add(block.traces[i], block.begin, block.end);
    for (size_t i = 0; i < block.analog.size(); ++i) summary.analog[i].add(block.analog[i]);
  }
  return summary;
}

void print_summary_json(const CaptureFile& capture, const CaptureSummary& summary) {
  const CaptureInfo& info = capture.info();
  nlohmann::json result = {{"kind", capture.kind()},
                           {"samplerate", info.sample_rate_hz},
                           {"samples", summary.samples},
                           {"seconds", static_cast<double>(summary.samples) / info.sample_rate_hz},
                           {"channels", info.channels},
                           {"edges", nlohmann::json::object()},
                           {"analog", nlohmann::json::object()},
                           {"notes", capture.notes()}};
  if (info.sample_rate_hz == std::floor(info.sample_rate_hz))
    result["samplerate"] = std::llround(info.sample_rate_hz);
  for (size_t i = 0; i < info.channels.size(); ++i)
    result["edges"][info.channels[i]] = summary.digital[i].edges;
  for (size_t i = 0; i < info.analog_channels.size(); ++i) {
    const AnalogSummary& channel = summary.analog[i];
    result["analog"][info.analog_channels[i]] = {{"samplerate", info.analog_rate_hz},
                                                 {"samples", channel.values},
                                                 {"min_v", channel.min_v},
                                                 {"max_v", channel.max_v}};
  }
  fmt::print("{}\n", result.dump(2, ' ', false, nlohmann::json::error_handler_t::replace));
}

void print_summary(const CaptureFile& capture, const CaptureSummary& summary) {
  const CaptureInfo& info = capture.info();
  const auto duration = [&](uint64_t samples) {
    return format_si(static_cast<double>(samples) / info.sample_rate_hz, "s");
  };
  fmt::print("{}: {} samples at {}, {}\n\n", capture.kind(), summary.samples,
             format_si(info.sample_rate_hz, "Hz"), duration(summary.samples));
  size_t width = 7;
  for (const std::string& name : info.channels)
    width = std::max(width, std::min<size_t>(printable(name).size(), 60));
  if (!info.channels.empty())
    fmt::print("{:<{}}  {:>10}  {:>7}  {}\n", "channel", width, "edges", "high", "shortest pulse");
  for (size_t i = 0; i < info.channels.size(); ++i) {
    const DigitalSummary& channel = summary.digital[i];
    fmt::print("{:<{}}  {:>10}  {:>5.1f} %  {}\n", printable(info.channels[i]), width, channel.edges,
               100 * static_cast<double>(channel.high_samples) / static_cast<double>(summary.samples),
               channel.shortest ? duration(*channel.shortest) : "-");
  }
  for (size_t i = 0; i < info.analog_channels.size(); ++i) {
    const AnalogSummary& channel = summary.analog[i];
    fmt::print("{:<{}}  analog, {} values at {}, {:.4g} to {:.4g} V\n", printable(info.analog_channels[i]),
               width, channel.values, format_si(info.analog_rate_hz, "Hz"), channel.min_v, channel.max_v);
  }
  for (const std::string& note : capture.notes()) fmt::print("\nNote: {}\n", note);
}

int inspect_capture(const Arguments& arguments) {
  CaptureOptions options = capture_options(arguments);
  options.allow_gaps = true;
  const auto capture = open_capture(arguments.text("CAPTURE"), options);
  const CaptureSummary summary = summarise(*capture);
  (arguments.json() ? print_summary_json : print_summary)(*capture, summary);
  return 0;
}

}  // namespace

Command inspect_command() {
  return {"inspect", "Show what a capture holds, and check that it is whole",
          "Reads the capture to its end, and gives its rate and length, and each channel's edges.\n"
          "The kind of file is told from its content. A damaged file ends with exit code 2.\n\n"
          "Examples:\n"
          "  oxirig inspect board.sr\n"
          "  oxirig inspect digital.csv --rate 24M\n"
          "  oxirig inspect samples.bin --rate 8M --channels O_R,O_IR,P_C,TX",
          with_capture_options({}), inspect_capture};
}

}  // namespace oxirig
