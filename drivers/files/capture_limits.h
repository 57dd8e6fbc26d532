// The largest capture that is read. docs/limits.md explains each figure.
#pragma once

#include <cstddef>
#include <cstdint>

namespace oxirig {

inline constexpr uint64_t kMaxInflatedBytes = uint64_t{1} << 38;
inline constexpr uint64_t kMaxArchiveMembers = 1'000'000;
inline constexpr size_t kMaxMetadataBytes = 1 << 20;
inline constexpr size_t kMaxAttachmentBytes = 64 << 20;
inline constexpr size_t kMaxSampleBits = 1024;
inline constexpr size_t kMaxAnalogChannels = 32;

inline constexpr size_t kMaxCaptureLineBytes = 1 << 20;
inline constexpr size_t kMaxWideTextBytes = 64 << 20;
inline constexpr size_t kMaxSignalBits = 65536;
inline constexpr size_t kMaxBitsPerDigit = 256;
inline constexpr size_t kMaxScopeDepth = 256;
inline constexpr size_t kMaxDeclarationBytes = 16 << 20;

inline constexpr double kMinSampleRateHz = 1;
inline constexpr double kMaxSampleRateHz = 1e15;
inline constexpr double kMaxCaptureSeconds = 7 * 86400;

}  // namespace oxirig
