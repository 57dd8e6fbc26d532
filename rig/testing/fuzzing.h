// What fuzzers share. A parser may refuse its input with InputError; anything else that it throws is a
// finding.
#pragma once

#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cstdint>
#include <cstdlib>
#include <random>
#include <string>
#include <string_view>

#include "rig/base/errors.h"

namespace oxirig::test {

/// What an instrument says is refused with RigError.
template <class Refusal = InputError, class Parse>
void may_refuse(Parse parse) {
  try {
    parse();
  } catch (const Refusal& error) {
    if (*error.what() == '\0') std::abort();
  }
}

/// Makes a finding of a broken promise.
inline void insist(bool promise) {
  if (!promise) std::abort();
}

/// For a parser that takes a path.
class MemoryFile {
 public:
  explicit MemoryFile(std::string_view bytes) : descriptor_(memfd_create("input", MFD_CLOEXEC)) {
    insist(write(descriptor_, bytes.data(), bytes.size()) == std::ssize(bytes));
  }
  MemoryFile(const MemoryFile&) = delete;
  MemoryFile& operator=(const MemoryFile&) = delete;
  ~MemoryFile() { close(descriptor_); }

  std::string path() const { return "/proc/self/fd/" + std::to_string(descriptor_); }

 private:
  int descriptor_;
};

/// Takes what stands before the first `separator` off `bytes`, for an input of several parts.
inline std::string_view take_part(std::string_view& bytes, char separator = '\0') {
  const std::string_view part = bytes.substr(0, bytes.find(separator));
  bytes.remove_prefix(std::min(bytes.size(), part.size() + 1));
  return part;
}

/// Puts a number at the edge of some type in the place of one in `text`, which byte-wise changes seldom do.
inline void strain_a_number(std::string& text, std::minstd_rand& random) {
  constexpr std::array kEdges = {
      "0",      "-1",   "1e-9", "1e-320",     "1e9",        "1e308",
      "-1e308", "nan",  "inf",  "2147483648", "4294967296", "9223372036854775807",
      "65536",  "null", "1e30", "0.999999",   "255",        "18446744073709551615"};
  const size_t digit = text.find_first_of("0123456789", random() % (text.size() + 1));
  if (digit == std::string::npos) return;
  const size_t begin = text.find_last_not_of("0123456789.-", digit) + 1;
  text.replace(begin, text.find_first_not_of("0123456789.", digit) - begin, kEdges[random() % kEdges.size()]);
}

/// Each NAME_fuzz.cpp defines this.
void fuzz(std::string_view bytes);

}  // namespace oxirig::test

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  oxirig::test::may_refuse([&] { oxirig::test::fuzz({reinterpret_cast<const char*>(data), size}); });
  return 0;
}

extern "C" size_t LLVMFuzzerMutate(uint8_t* data, size_t size, size_t max_size);

extern "C" size_t LLVMFuzzerCustomMutator(uint8_t* data, size_t size, size_t max_size, unsigned seed) {
  std::minstd_rand random(seed);
  if (random() % 3 != 0) return LLVMFuzzerMutate(data, size, max_size);
  std::string text(data, data + size);
  oxirig::test::strain_a_number(text, random);
  text.resize(std::min(text.size(), max_size));
  std::ranges::copy(text, data);
  return text.size();
}
