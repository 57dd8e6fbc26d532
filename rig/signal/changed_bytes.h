// The vector loop of the edge scanner, in the widest instructions that this processor has.
#pragma once

#include <cstddef>
#include <cstdint>

namespace oxirig {

/// How many bytes the loop passes over at once where nothing changes.
inline constexpr size_t kChangeStepBytes = 128;

/// Stores each offset i below `size` at which bytes[i] differs from bytes[i - unit] in a bit of wanted[i %
/// unit], and returns how many there are. `wanted` repeats itself up to a length of unit + kChangeStepBytes.
size_t find_changed_bytes(const uint8_t* bytes, size_t size, size_t unit, const uint8_t* wanted,
                          uint32_t* offsets);

}  // namespace oxirig
