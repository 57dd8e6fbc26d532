// Standard input as lines, without blocking. On a terminal the Esc key counts at once, as a line of its own.
#pragma once

#include <termios.h>

#include <optional>
#include <string>

namespace oxirig {

class Keyboard {
 public:
  static constexpr const char* kEscape = "\x1b";

  Keyboard();
  Keyboard(const Keyboard&) = delete;
  Keyboard& operator=(const Keyboard&) = delete;
  ~Keyboard();

  bool is_terminal() const { return original_.has_value(); }
  bool ended() const { return ended_ && unread_.empty(); }
  /// The next line, trimmed, if a whole one has come.
  std::optional<std::string> next_line();

 private:
  void fill();

  std::optional<termios> original_;
  std::string unread_;
  bool ended_ = false;
};

}  // namespace oxirig
