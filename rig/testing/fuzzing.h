// What fuzzers share. A parser may refuse its input with InputError; anything else that it throws is a
// finding.
#pragma once

#include <sys/mman.h>
#include <unistd.h>

#include <cstdint>
#include <cstdlib>
#include <string>
#include <string_view>

#include "rig/base/errors.h"

namespace oxirig::test {

template <class Parse>
void may_refuse(Parse parse) {
  try {
    parse();
  } catch (const InputError& error) {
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

/// Each NAME_fuzz.cpp defines this.
void fuzz(std::string_view bytes);

}  // namespace oxirig::test

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  oxirig::test::may_refuse([&] { oxirig::test::fuzz({reinterpret_cast<const char*>(data), size}); });
  return 0;
}
