// A capture held whole, for tests and benchmarks: as a source of blocks, and as what a file turned out to
// hold.
#pragma once

#include <algorithm>

#include "drivers/files/capture_file.h"

namespace oxirig::test {

class BlockList : public CaptureSource {
 public:
  BlockList(CaptureInfo info, std::vector<LogicBlock> blocks)
      : info_(std::move(info)), blocks_(std::move(blocks)) {}

  const CaptureInfo& info() const override { return info_; }
  bool next(LogicBlock& block) override {
    if (next_ == blocks_.size()) return false;
    block = blocks_[next_++];
    return true;
  }

 private:
  CaptureInfo info_;
  std::vector<LogicBlock> blocks_;
  size_t next_ = 0;
};

struct WholeCapture : LogicBlock {
  CaptureInfo info;
  std::vector<std::string> notes;
  /// Whether the blocks kept the promises of rig/signal/logic.h.
  bool well_formed = true;

  const Trace& trace(const std::string& name) const {
    return traces.at(static_cast<size_t>(std::find(info.channels.begin(), info.channels.end(), name) -
                                         info.channels.begin()));
  }

  void append(const LogicBlock& block) {
    well_formed &= block.begin == end && block.end > block.begin && block.traces.size() == traces.size();
    for (size_t i = 0; i < block.traces.size(); ++i) {
      if (end == 0) traces[i].initial = block.traces[i].initial;
      well_formed &= block.traces[i].initial == traces[i].final_level();
      for (const uint64_t edge : block.traces[i].edges) {
        well_formed &= edge >= block.begin && edge < block.end &&
                       edge > (traces[i].edges.empty() ? 0 : traces[i].edges.back());
        traces[i].edges.push_back(edge);
      }
    }
    for (size_t i = 0; i < block.analog.size(); ++i) {
      well_formed &= block.analog[i].first_index == analog[i].values.size();
      analog[i].values.insert(analog[i].values.end(), block.analog[i].values.begin(),
                              block.analog[i].values.end());
    }
    end = block.end;
  }
};

inline WholeCapture read_whole(const std::filesystem::path& path, const CaptureOptions& options = {}) {
  const auto file = open_capture(path, options);
  WholeCapture whole;
  whole.info = file->info();
  whole.traces.resize(whole.info.channels.size());
  whole.analog.resize(whole.info.analog_channels.size());
  for (LogicBlock block; file->next(block);) whole.append(block);
  whole.notes = file->notes();
  return whole;
}

}  // namespace oxirig::test
