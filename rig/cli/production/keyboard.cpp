#include "rig/cli/production/keyboard.h"

#include <poll.h>
#include <unistd.h>

#include <array>

#include "rig/base/text.h"

namespace oxirig {
namespace {

constexpr size_t kMaxTypedBytes = 4096;
constexpr std::string_view kUtf8Mark = "\xEF\xBB\xBF";

/// An arrow key is Esc and more. It must neither abort a run nor start a serial number. True if there was
/// more.
bool drop_rest_of_key() {
  termios by_line{};
  if (tcgetattr(STDIN_FILENO, &by_line) != 0) return false;
  termios by_key = by_line;
  by_key.c_lflag &= ~static_cast<tcflag_t>(ICANON);
  by_key.c_cc[VMIN] = by_key.c_cc[VTIME] = 0;
  tcsetattr(STDIN_FILENO, TCSANOW, &by_key);
  char next = 0;
  const bool more = read(STDIN_FILENO, &next, 1) == 1 && (next == '[' || next == 'O');
  tcflush(STDIN_FILENO, TCIFLUSH);
  tcsetattr(STDIN_FILENO, TCSANOW, &by_line);
  return more;
}

}  // namespace

Keyboard::Keyboard() {
  termios settings{};
  if (tcgetattr(STDIN_FILENO, &settings) != 0) return;
  original_ = settings;
  // The terminal goes on editing lines, and hands one over at Esc as well as at Enter.
  settings.c_cc[VEOL] = static_cast<cc_t>(kEscape[0]);
  tcsetattr(STDIN_FILENO, TCSANOW, &settings);
}

Keyboard::~Keyboard() {
  if (original_) tcsetattr(STDIN_FILENO, TCSANOW, &*original_);
}

std::optional<std::string> Keyboard::next_line() {
  const char* ends = is_terminal() ? "\n\x1b" : "\n";
  if (unread_.find_first_of(ends) == std::string::npos) fill();
  if (unread_.starts_with(kUtf8Mark)) unread_.erase(0, kUtf8Mark.size());
  const size_t end = unread_.find_first_of(ends);
  if (end == std::string::npos && (unread_.empty() || !ended_)) {
    unread_.resize(std::min(unread_.size(), kMaxTypedBytes));  // it will be refused as too long anyway
    return std::nullopt;
  }
  const bool escaped = end != std::string::npos && unread_[end] != '\n';
  const std::string line(trim(std::string_view(unread_).substr(0, end)));
  unread_.erase(0, end == std::string::npos ? end : end + 1);
  if (escaped && drop_rest_of_key()) return std::nullopt;
  return escaped ? kEscape : line;
}

void Keyboard::fill() {
  pollfd input{.fd = STDIN_FILENO, .events = POLLIN};
  if (ended_ || poll(&input, 1, 0) <= 0) return;
  std::array<char, kMaxTypedBytes> bytes{};
  const ssize_t size = read(STDIN_FILENO, bytes.data(), bytes.size());
  if (size > 0) unread_.append(bytes.data(), static_cast<size_t>(size));
  ended_ = size <= 0;
}

}  // namespace oxirig
