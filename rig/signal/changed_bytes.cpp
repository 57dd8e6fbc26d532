// Highway includes this file again for each instruction set, so it is a translation unit of its own.
#include "rig/signal/changed_bytes.h"

#include <bit>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "rig/signal/changed_bytes.cpp"
#include <hwy/foreach_target.h>  // must come first
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace oxirig::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

size_t changed_bytes(const uint8_t* bytes, size_t size, size_t unit, const uint8_t* wanted,
                     uint32_t* offsets) {
  const hn::CappedTag<uint8_t, 64> tag;  // so that a mask fits 64 bits
  const size_t lanes = hn::Lanes(tag);
  const uint8_t* before = bytes - unit;
  const size_t phase_step = kChangeStepBytes % unit;
  size_t count = 0;
  size_t phase = 0;
  size_t at = 0;
  for (; at + kChangeStepBytes <= size; at += kChangeStepBytes) {
    // No branch depends on one vector alone: a mispredicted one costs more than the vector.
    for (size_t half = 0; half < kChangeStepBytes; half += 64) {
      uint64_t changed = 0;
      for (size_t lane = 0; lane < 64; lane += lanes) {
        const size_t i = half + lane;
        const auto difference = hn::Xor(hn::LoadU(tag, bytes + at + i), hn::LoadU(tag, before + at + i));
        const auto masked = hn::And(difference, hn::LoadU(tag, wanted + phase + i));
        uint64_t bits = 0;
        hn::StoreMaskBits(tag, hn::Ne(masked, hn::Zero(tag)), reinterpret_cast<uint8_t*>(&bits));
        changed |= bits << lane;
      }
      for (; changed != 0; changed &= changed - 1) {
        offsets[count++] = static_cast<uint32_t>(at + half + std::countr_zero(changed));
      }
    }
    phase += phase_step;
    if (phase >= unit) phase -= unit;
  }
  for (; at < size; ++at, ++phase) {
    if (((bytes[at] ^ before[at]) & wanted[phase]) != 0) offsets[count++] = static_cast<uint32_t>(at);
  }
  return count;
}

}  // namespace oxirig::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace oxirig {

static_assert(std::endian::native == std::endian::little, "a mask's bytes are read as one integer");

HWY_EXPORT(changed_bytes);

size_t find_changed_bytes(const uint8_t* bytes, size_t size, size_t unit, const uint8_t* wanted,
                          uint32_t* offsets) {
  return HWY_DYNAMIC_DISPATCH(changed_bytes)(bytes, size, unit, wanted, offsets);
}

}  // namespace oxirig
#endif
