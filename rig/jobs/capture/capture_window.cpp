#include "rig/jobs/capture/capture_window.h"

#include <algorithm>
#include <cmath>

#include "rig/signal/crop.h"

namespace oxirig {
namespace {

void crop_block(LogicBlock& block, uint64_t begin, uint64_t end, const CaptureInfo& info) {
  for (Trace& trace : block.traces) crop_edges(trace.initial, trace.edges, begin, end);
  for (AnalogTrace& trace : block.analog) {
    const auto values_before = [&](uint64_t sample) {
      const double index = std::ceil(static_cast<double>(sample) * info.analog_rate_hz / info.sample_rate_hz);
      return static_cast<size_t>(std::clamp(index - static_cast<double>(trace.first_index), 0.0,
                                            static_cast<double>(trace.values.size())));
    };
    if (end < block.end) trace.values.resize(values_before(end));
    const size_t dropped = begin > block.begin ? values_before(begin) : 0;
    trace.values.erase(trace.values.begin(), trace.values.begin() + static_cast<ptrdiff_t>(dropped));
    trace.first_index += dropped;
  }
  block.begin = std::max(block.begin, begin);
  block.end = std::min(block.end, end);
}

uint64_t sample_at(double time_s, const CaptureInfo& info) {
  return static_cast<uint64_t>(std::min(std::round(time_s * info.sample_rate_hz), 1e19));
}

}  // namespace

CaptureWindow::CaptureWindow(CaptureSource& source, double from_s, double to_s)
    : source_(source), begin_(sample_at(from_s, source.info())), end_(sample_at(to_s, source.info())) {}

bool CaptureWindow::next(LogicBlock& block) {
  while (source_.next(block)) {
    if (block.end <= begin_ || block.begin >= end_) continue;
    if (block.begin < begin_ || block.end > end_) crop_block(block, begin_, end_, info());
    return true;
  }
  return false;
}

}  // namespace oxirig
