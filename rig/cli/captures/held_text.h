// Output that waits until its capture has proved whole. Much of it waits on disk, so that memory stays flat.
#pragma once

#include <cstdint>
#include <cstdio>
#include <memory>
#include <string>
#include <string_view>

namespace oxirig {

/// Each call may throw RigError, where the disk is full.
class HeldText {
 public:
  void add(std::string_view text);
  void add_hex(uint8_t byte);
  bool empty() const { return recent_.empty() && !spilt_; }
  void print();

 private:
  std::string recent_;
  std::unique_ptr<std::FILE, int (*)(std::FILE*)> spilt_{nullptr, std::fclose};
};

}  // namespace oxirig
