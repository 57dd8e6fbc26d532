#include "rig/links/sensors/shadow_registers.h"

#include <fmt/core.h>

namespace oxirig {
namespace {

std::string register_name(unsigned address) { return fmt::format("register_{:02x}", address); }

}  // namespace

std::optional<uint32_t> recalled(const SourceMemory& memory, const std::string& name, uint32_t most) {
  const auto found = memory.find(name);
  if (found == memory.end() || !(found->second >= 0 && found->second <= most)) return std::nullopt;
  return static_cast<uint32_t>(found->second);
}

ShadowRegisters::ShadowRegisters(const SourceMemory& memory)
    : was_reset_(memory.contains("registers_reset")) {
  for (unsigned address = 0; address <= 0xFF && !memory.empty(); ++address) {
    if (const auto value = recalled(memory, register_name(address), 0xFFFFFF)) values_[address] = *value;
  }
}

std::optional<uint32_t> ShadowRegisters::operator[](unsigned address) const {
  const auto found = values_.find(address);
  if (found != values_.end()) return found->second;
  return was_reset_ ? std::optional<uint32_t>(0) : std::nullopt;
}

void ShadowRegisters::reset() {
  values_.clear();
  was_reset_ = true;
}

void ShadowRegisters::remember(SourceMemory& memory) const {
  if (was_reset_) memory["registers_reset"] = 1;
  for (const auto& [address, value] : values_) memory[register_name(address)] = value;
}

}  // namespace oxirig
