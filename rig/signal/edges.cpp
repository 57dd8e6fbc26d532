#include "rig/signal/edges.h"

#include <fmt/core.h>

#include <algorithm>
#include <bit>

#include "rig/base/errors.h"
#include "rig/signal/changed_bytes.h"

namespace oxirig {
namespace {

/// Samples and offsets of one stretch stay in the first-level cache between the two passes.
constexpr size_t kStretchBytes = 16384;

}  // namespace

EdgeScanner::EdgeScanner(size_t unit_bytes, std::vector<unsigned> bits, uint64_t first_index)
    : unit_bytes_(unit_bytes),
      bits_(std::move(bits)),
      trace_of_bit_(8 * unit_bytes),
      wanted_(unit_bytes + kChangeStepBytes),
      offsets_(std::max(kStretchBytes, unit_bytes)),
      position_(first_index) {
  if (unit_bytes == 0) throw InputError("a logic sample must be at least one byte long.");
  for (size_t trace = bits_.size(); trace-- > 0;) {
    const unsigned bit = bits_[trace];
    if (bit >= 8 * unit_bytes) {
      throw InputError(fmt::format("there is no channel {} in samples of {} bits.", bit, 8 * unit_bytes));
    }
    trace_of_bit_[bit] = trace;
    for (size_t i = bit / 8; i < wanted_.size(); i += unit_bytes) wanted_[i] |= 1U << bit % 8;
  }
}

void EdgeScanner::feed(std::span<const uint8_t> bytes, LogicBlock& block) {
  block.begin = position_;
  block.traces.resize(bits_.size());
  for (Trace& trace : block.traces) trace.edges.clear();
  set_initial_levels(block);
  if (!partial_.empty()) {
    const auto rest = bytes.first(std::min(bytes.size(), unit_bytes_ - partial_.size()));
    partial_.insert(partial_.end(), rest.begin(), rest.end());
    bytes = bytes.subspan(rest.size());
    if (partial_.size() == unit_bytes_) {
      scan(partial_, block);
      partial_.clear();
    }
  }
  const size_t whole = bytes.size() - bytes.size() % unit_bytes_;
  if (whole > 0) scan(bytes.first(whole), block);
  const auto tail = bytes.subspan(whole);
  partial_.insert(partial_.end(), tail.begin(), tail.end());
  for (size_t trace = 0; trace < bits_.size(); ++trace) {
    const size_t first = trace_of_bit_[bits_[trace]];
    if (first != trace) block.traces[trace] = block.traces[first];
  }
  block.end = position_;
}

void EdgeScanner::set_initial_levels(LogicBlock& block) const {
  for (size_t trace = 0; trace < bits_.size(); ++trace) {
    block.traces[trace].initial =
        !previous_.empty() && (previous_[bits_[trace] / 8] >> bits_[trace] % 8 & 1) != 0;
  }
}

void EdgeScanner::add_edges(size_t byte, unsigned changes, uint64_t index, LogicBlock& block) const {
  for (changes &= wanted_[byte]; changes != 0; changes &= changes - 1) {
    block.traces[trace_of_bit_[8 * byte + std::countr_zero(changes)]].edges.push_back(index);
  }
}

void EdgeScanner::scan(std::span<const uint8_t> samples, LogicBlock& block) {
  const auto unit = static_cast<uint32_t>(unit_bytes_);
  if (previous_.empty()) {
    previous_.assign(samples.begin(), samples.begin() + unit);
    set_initial_levels(block);
  }
  for (size_t byte = 0; byte < unit; ++byte)
    add_edges(byte, samples[byte] ^ previous_[byte], position_, block);
  ++position_;
  const size_t stretch = offsets_.size() - offsets_.size() % unit;
  for (size_t from = unit; from < samples.size(); from += stretch) {
    const uint8_t* now = &samples[from];
    const uint8_t* before = now - unit;
    const size_t size = std::min(stretch, samples.size() - from);
    const size_t count = find_changed_bytes(now, size, unit, wanted_.data(), offsets_.data());
    for (const uint32_t offset : std::span(offsets_).first(count)) {
      const uint32_t sample = unit == 1 ? offset : offset / unit;
      add_edges(offset - sample * unit, now[offset] ^ before[offset], position_ + sample, block);
    }
    position_ += size / unit;
  }
  previous_.assign(samples.end() - unit, samples.end());
}

}  // namespace oxirig
