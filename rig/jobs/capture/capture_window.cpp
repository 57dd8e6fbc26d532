#include "rig/jobs/capture/capture_window.h"

#include <algorithm>
#include <cmath>

#include "rig/checks/uart_tap.h"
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

std::optional<QuietStart> find_quiet_start(CaptureSource& capture, const Board& board,
                                           const Conditions& conditions) {
  // A pin may settle to its idle level once as power comes, so its pulsing is timed from its next edges.
  constexpr size_t kEdges = 4;
  std::map<size_t, std::vector<uint64_t>> first_edges;
  for (const auto& [role, place] : conditions.digital) {
    if (role != "tx") first_edges[place];
  }
  std::optional<UartTap> tap;
  if (conditions.uart == UartSource::pin && !without_uart(board, conditions))
    tap.emplace(*board.uart, capture.info().sample_rate_hz);
  std::optional<Frame> first_frame;
  const auto pulsing = [&](const auto& pin) { return pin.second.size() == kEdges; };
  for (LogicBlock block;
       (!std::ranges::all_of(first_edges, pulsing) || (tap && !first_frame)) && capture.next(block);) {
    for (auto& [place, edges] : first_edges) {
      const std::vector<uint64_t>& more = block.traces[place].edges;
      std::copy_n(more.begin(), std::min(more.size(), kEdges - edges.size()), std::back_inserter(edges));
    }
    if (!tap || first_frame) continue;
    const auto frames = tap->feed_pin(block.traces[conditions.digital.at("tx")], block.end);
    if (!frames.empty()) first_frame = frames.front();
  }

  std::optional<uint64_t> began;
  uint64_t longest_period = 0;
  std::erase_if(first_edges, std::not_fn(pulsing));
  for (const auto& [place, edges] : first_edges) {
    began = std::min(began.value_or(edges[1]), edges[1]);
    longest_period = std::max(longest_period, edges[3] - edges[1]);
  }
  if (!began || *began < longest_period + longest_period / 4) return std::nullopt;
  QuietStart quiet{.until_s = static_cast<double>(*began) * conditions.sample_s()};
  const auto version = first_frame ? board.uart->field("version") : std::nullopt;
  // Any other words might be those of a board that has hung.
  if (version && first_frame->find(*version) != nullptr &&
      first_frame->time_s <= quiet.until_s + board.startup_s) {
    quiet.banner_s = first_frame->time_s;
    quiet.version = tap->version();
  }
  return quiet;
}

}  // namespace oxirig
