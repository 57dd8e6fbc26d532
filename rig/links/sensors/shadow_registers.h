// What a chip's registers hold, as far as its bus has shown.
#pragma once

#include <cstdint>
#include <map>
#include <optional>

#include "rig/links/frame_sources.h"

namespace oxirig {

class ShadowRegisters {
 public:
  explicit ShadowRegisters(const SourceMemory& memory);

  /// Nothing for a register that has not been seen, unless a reset has, which leaves every one at 0.
  std::optional<uint32_t> operator[](unsigned address) const;
  void set(unsigned address, uint32_t value) { values_[address] = value; }
  void reset();
  void remember(SourceMemory& memory) const;

 private:
  std::map<unsigned, uint32_t> values_;
  bool was_reset_;
};

/// A number that a source has left in `memory`, if it is there and within `most`.
std::optional<uint32_t> recalled(const SourceMemory& memory, const std::string& name, uint32_t most);

}  // namespace oxirig
