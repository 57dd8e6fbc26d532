#include "drivers/commands/descriptor.h"

#include <fcntl.h>
#include <poll.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <system_error>

#include "rig/base/errors.h"

namespace oxirig {

void Descriptor::close() {
  if (number_ >= 0) ::close(release());
}

Pipe make_pipe() {
  std::array<int, 2> ends{};
  if (pipe2(ends.data(), O_CLOEXEC) != 0) throw RigError("cannot make a pipe: " + error_text(errno));
  return {Descriptor(ends[0]), Descriptor(ends[1])};
}

bool wait_readable(int descriptor, double timeout_s) {
  pollfd wanted{.fd = descriptor, .events = POLLIN};
  return poll(&wanted, 1, static_cast<int>(std::ceil(std::max(0.0, timeout_s) * 1000))) > 0;
}

bool write_all(int descriptor, std::string_view bytes) {
  while (!bytes.empty()) {
    const ssize_t count = write(descriptor, bytes.data(), bytes.size());
    if (count < 0 && errno == EINTR) continue;
    if (count <= 0) return false;
    bytes.remove_prefix(static_cast<size_t>(count));
  }
  return true;
}

std::string error_text(int number) { return std::generic_category().message(number); }

}  // namespace oxirig
