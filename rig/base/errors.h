// The ways in which work stops early. The type says whose fault it is, and so fixes the exit code.
#pragma once

#include <atomic>
#include <stdexcept>
#include <string>

namespace oxirig {

/// A place in a file that a user can open. Line 0 means the file as a whole.
struct Place {
  std::string file;
  int line = 0;
};

/// The command, a configuration file or an input file is unusable (exit 2). Say where, and how to mend it.
class InputError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
  InputError(const Place& place, const std::string& message)
      : std::runtime_error(place.file + (place.line > 0 ? ":" + std::to_string(place.line) : "") + ": " +
                           message) {}
};

/// The rig is at fault, and nothing is known about the board (exit 3).
class RigError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// The board is at fault in a way that ends the run, such as firmware that crashes (exit 1).
class BoardError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// A person or a signal stopped the work (exit 130).
class Aborted : public std::runtime_error {
 public:
  Aborted() : std::runtime_error("stopped by a person or a signal") {}
};

/// A request to stop, which any thread or a signal handler may make.
class AbortFlag {
 public:
  void request() { requested_ = true; }
  bool requested() const { return requested_; }
  void throw_if_requested() const {
    if (requested_) throw Aborted();
  }

 private:
  std::atomic<bool> requested_ = false;
};

}  // namespace oxirig
