// An owner for a file descriptor, and the few system calls that drivers make on one.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <utility>

namespace oxirig {

class Descriptor {
 public:
  Descriptor() = default;
  explicit Descriptor(int number) : number_(number) {}
  Descriptor(Descriptor&& other) noexcept : number_(other.release()) {}
  Descriptor& operator=(Descriptor&& other) noexcept {
    std::swap(number_, other.number_);
    return *this;
  }
  ~Descriptor() { close(); }

  int get() const { return number_; }
  explicit operator bool() const { return number_ >= 0; }
  int release() { return std::exchange(number_, -1); }
  void close();

 private:
  int number_ = -1;
};

struct Pipe {
  Descriptor reading;
  Descriptor writing;
};

/// Neither end survives an exec. Throws RigError.
Pipe make_pipe();

/// True once a read would not block, which includes the end of the stream.
bool wait_readable(int descriptor, double timeout_s);

/// The number of bytes taken, which is 0 where a descriptor that never blocks is full; nothing if the other
/// end has gone. A socket raises no SIGPIPE.
std::optional<size_t> write_some(int descriptor, std::string_view bytes);

/// Appends what has arrived, up to 64 KiB; false if the other end has gone.
bool read_some(int descriptor, std::string& bytes);

/// Blocks until all is written; false if the other end has gone.
bool write_all(int descriptor, std::string_view bytes);

/// The system's words for an errno value.
std::string error_text(int number);

}  // namespace oxirig
