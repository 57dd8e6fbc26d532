#include "drivers/logic/block_builder.h"

#include <algorithm>

#include "rig/base/errors.h"

namespace oxirig {
namespace {

/// Removes and returns what lies before `end`.
template <class Value>
std::vector<Value> take_front(std::vector<Value>& values, typename std::vector<Value>::iterator end) {
  std::vector<Value> front(values.begin(), end);
  values.erase(values.begin(), end);
  return front;
}

}  // namespace

BlockBuilder::BlockBuilder(std::vector<unsigned> bits, size_t analog_channels, uint64_t decimation)
    : bits_(std::move(bits)), decimation_(decimation), means_(analog_channels) {
  pending_.traces.resize(bits_.size());
  pending_.analog.resize(analog_channels);
}

void BlockBuilder::add_logic(std::span<const uint8_t> bytes, size_t unit_bytes) {
  if (bits_.empty() || bytes.empty()) return;
  if (!scanner_) {
    if (std::ranges::max(bits_) >= 8 * unit_bytes) throw RigError("sent samples without the wanted channels");
    scanner_.emplace(unit_bytes_ = unit_bytes, bits_);
  }
  if (unit_bytes != unit_bytes_) throw RigError("changed the size of its samples in mid-capture");
  scanner_->feed(bytes, scanned_);
  for (size_t i = 0; i < bits_.size(); ++i) {
    Trace& trace = pending_.traces[i];
    if (scanned_.begin == 0) trace.initial = scanned_.traces[i].initial;
    trace.edges.insert(trace.edges.end(), scanned_.traces[i].edges.begin(), scanned_.traces[i].edges.end());
  }
}

void BlockBuilder::add_analog(size_t channel, std::span<const float> volts) {
  Mean& mean = means_.at(channel);
  for (const float value : volts) {
    mean.sum += value;
    if (++mean.samples % decimation_ != 0) continue;
    pending_.analog[channel].values.push_back(
        static_cast<float>(mean.sum / static_cast<double>(decimation_)));
    mean.sum = 0;
  }
}

uint64_t BlockBuilder::ready() const {
  uint64_t end = bits_.empty() ? UINT64_MAX : scanner_ ? scanner_->position() : 0;
  for (const Mean& mean : means_) end = std::min(end, mean.samples);
  return end - pending_.begin;
}

LogicBlock BlockBuilder::take(uint64_t samples) {
  LogicBlock block{.begin = pending_.begin, .end = pending_.begin + std::min(samples, ready())};
  for (Trace& trace : pending_.traces) {
    block.traces.push_back(
        {trace.initial, take_front(trace.edges, std::ranges::lower_bound(trace.edges, block.end))});
    trace.initial = block.traces.back().final_level();
  }
  for (AnalogTrace& trace : pending_.analog) {
    const auto count = static_cast<ptrdiff_t>(block.end / decimation_ - trace.first_index);
    block.analog.push_back({trace.first_index, take_front(trace.values, trace.values.begin() + count)});
    trace.first_index += count;
  }
  pending_.begin = block.end;
  return block;
}

}  // namespace oxirig
