// Prints frames as they are decoded, as JSON or as a table, so that a log of any length fits in memory.
#pragma once

#include "rig/frames/frames.h"

namespace oxirig {

class FrameListing {
 public:
  FrameListing(const Protocol& protocol, bool json);

  /// Frame::time_s holds the frame's offset in the file.
  void add(const Frame& frame);
  void finish(const FrameCounts& counts);

 private:
  /// Of the valid values of one field.
  struct Summary {
    std::optional<size_t> field;
    uint64_t valid = 0;
    uint64_t invalid = 0;
    double mean = 0;
    double min = 0;
    double max = 0;

    /// Returns the value, if it is there and valid.
    std::optional<double> add(const Frame& frame);
    std::string as_json() const;
    std::string as_text() const;
  };

  void print_heading() const;
  std::string other_fields(const Frame& frame) const;

  const Protocol& protocol_;
  bool json_;
  uint64_t listed_ = 0;
  Summary spo2_;
  Summary pulse_rate_;
};

}  // namespace oxirig
