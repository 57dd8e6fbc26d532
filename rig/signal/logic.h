// What a logic analyzer saw, as edges: the form in which live, virtual and stored captures all travel.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace oxirig {

/// One digital channel over one block.
struct Trace {
  /// The level before the first of `edges`. In a capture's first block, that is the level of sample 0.
  bool initial = false;
  /// Rising order. Each is the index, counted from the capture's start, of the first sample at a new level.
  std::vector<uint64_t> edges;

  bool final_level() const { return initial != (edges.size() % 2 == 1); }
};

/// One analog channel over one block, in volts. It may be sampled more slowly than the digital channels.
struct AnalogTrace {
  uint64_t first_index = 0;  ///< of values[0], in this channel's own samples
  std::vector<float> values;
};

/// Samples [begin, end) of every channel. Each block begins where the last one ended.
struct LogicBlock {
  uint64_t begin = 0;
  uint64_t end = 0;
  std::vector<Trace> traces;        ///< as CaptureInfo::channels
  std::vector<AnalogTrace> analog;  ///< as CaptureInfo::analog_channels
};

struct CaptureInfo {
  double sample_rate_hz = 0;
  std::vector<std::string> channels;
  std::vector<std::string> analog_channels;
  double analog_rate_hz = 0;
  /// How far the analyzer's crystal may be from its stated rate.
  double timebase_ppm = 50;
};

/// A finished capture, read once from start to end.
class CaptureSource {
 public:
  virtual ~CaptureSource() = default;
  virtual const CaptureInfo& info() const = 0;
  /// Overwrites `block` with the next one, of bounded size; false at the end. Throws InputError for damage.
  virtual bool next(LogicBlock& block) = 0;
};

}  // namespace oxirig
