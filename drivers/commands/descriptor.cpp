#include "drivers/commands/descriptor.h"

#include <fcntl.h>
#include <poll.h>
#include <sys/socket.h>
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

std::optional<size_t> write_some(int descriptor, std::string_view bytes) {
  ssize_t count = send(descriptor, bytes.data(), bytes.size(), MSG_NOSIGNAL);
  if (count < 0 && errno == ENOTSOCK) count = write(descriptor, bytes.data(), bytes.size());
  if (count >= 0) return static_cast<size_t>(count);
  return errno == EINTR || errno == EAGAIN ? std::optional<size_t>(0) : std::nullopt;
}

bool read_some(int descriptor, std::string& bytes) {
  std::array<char, 65536> buffer;
  const ssize_t count = read(descriptor, buffer.data(), buffer.size());
  if (count > 0) bytes.append(buffer.data(), static_cast<size_t>(count));
  return count > 0 || (count < 0 && (errno == EINTR || errno == EAGAIN));
}

bool write_all(int descriptor, std::string_view bytes) {
  while (!bytes.empty()) {
    const auto count = write_some(descriptor, bytes);
    if (!count) return false;
    bytes.remove_prefix(*count);
  }
  return true;
}

std::string error_text(int number) { return std::generic_category().message(number); }

}  // namespace oxirig
