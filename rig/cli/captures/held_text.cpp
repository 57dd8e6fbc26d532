#include "rig/cli/captures/held_text.h"

#include <array>

#include "rig/base/errors.h"

namespace oxirig {
namespace {

constexpr size_t kHeldInMemory = size_t{1} << 20;

[[noreturn]] void fail_to_hold() {
  throw RigError("cannot write a temporary file. Free some space in /tmp.");
}

}  // namespace

void HeldText::add(std::string_view text) {
  recent_ += text;
  if (recent_.size() < kHeldInMemory) return;
  if (!spilt_) spilt_.reset(std::tmpfile());
  if (!spilt_ || std::fwrite(recent_.data(), 1, recent_.size(), spilt_.get()) != recent_.size())
    fail_to_hold();
  recent_.clear();
}

void HeldText::add_hex(uint8_t byte) {
  constexpr std::string_view kDigits = "0123456789abcdef";
  const std::array<char, 2> pair = {kDigits[byte >> 4], kDigits[byte & 15]};
  add({pair.data(), pair.size()});
}

void HeldText::print() {
  if (spilt_ && std::fseek(spilt_.get(), 0, SEEK_SET) != 0) fail_to_hold();
  std::array<char, 65536> piece{};
  for (size_t got = 0; spilt_ && (got = std::fread(piece.data(), 1, piece.size(), spilt_.get())) > 0;)
    std::fwrite(piece.data(), 1, got, stdout);
  std::fwrite(recent_.data(), 1, recent_.size(), stdout);
}

}  // namespace oxirig
