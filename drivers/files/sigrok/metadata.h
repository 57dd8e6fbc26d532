// The `metadata` member of a .sr archive: a GLib key file that names the channels and gives the rate.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "rig/signal/logic.h"

namespace oxirig {

struct SrMetadata {
  CaptureInfo info;  ///< with a rate of 0 where none is stated
  std::string logic_member = "logic-1";
  size_t unit_bytes = 1;
  std::vector<unsigned> bits;            ///< of each digital channel
  std::vector<unsigned> analog_numbers;  ///< the N of each analog channel's members, analog-1-N-1 and on
  /// Only oxirig states this, which lets it notice that the last chunk is missing.
  std::optional<uint64_t> samples;
};

/// Throws InputError, naming `file`.
SrMetadata parse_sr_metadata(std::string_view text, const std::string& file);
std::string format_sr_metadata(const SrMetadata& metadata);

/// A .sr has one rate, so a slower analog channel is stored with each value repeated. This is where value
/// `index` begins.
uint64_t first_sample_of_value(const CaptureInfo& info, uint64_t index);

}  // namespace oxirig
