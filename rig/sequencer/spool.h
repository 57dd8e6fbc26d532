// A step's signals, set aside on disk in case it fails, so that memory stays flat however long it runs.
#pragma once

#include <array>
#include <cstdio>
#include <memory>

#include "rig/sequencer/acquisition.h"

namespace oxirig {

/// Holds the last 30 to 60 s, and stops forgetting once it is told that they matter.
class Spool : public CaptureSource {
 public:
  explicit Spool(CaptureInfo info) : info_(std::move(info)) {}

  void add(const Parcel& parcel);
  /// Keeps what it has, and takes at most 30 s more.
  void hold() { held_ = true; }

  /// Starts reading from the oldest block. Throws RigError if the disk did not take everything.
  void rewind();
  double begin_s() const { return halves_[0].file ? halves_[0].begin_s : halves_[1].begin_s; }
  std::vector<TimedBytes> port_bytes() const;
  const CaptureInfo& info() const override { return info_; }
  bool next(LogicBlock& block) override;

 private:
  struct Half {
    std::unique_ptr<std::FILE, int (*)(std::FILE*)> file{nullptr, std::fclose};
    double begin_s = 0;
    std::vector<TimedBytes> bytes;
  };

  CaptureInfo info_;
  std::array<Half, 2> halves_;  ///< the older, then the newer
  size_t reading_ = 0;
  bool held_ = false;
  bool damaged_ = false;
};

}  // namespace oxirig
