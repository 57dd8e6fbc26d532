#include "drivers/files/changes/line_reader.h"

#include <fmt/core.h>

#include <algorithm>
#include <climits>
#include <cstring>

#include "drivers/files/capture_limits.h"
#include "rig/base/encoding.h"
#include "rig/base/errors.h"
#include "rig/base/files.h"
#include "rig/base/text.h"

namespace oxirig {

bool is_wide_text(std::string_view start) {
  if (start.starts_with("\xFF\xFE") || start.starts_with("\xFE\xFF")) return true;
  start = start.substr(0, 64);
  return std::count(start.begin(), start.end(), '\0') * 3 > std::ssize(start);
}

std::string excerpt(std::string_view text) {
  constexpr size_t kShown = 40;
  return fmt::format("'{}{}'", printable(text.substr(0, kShown)), text.size() > kShown ? "..." : "");
}

CaptureLines::CaptureLines(const std::filesystem::path& path)
    : file_name_(path.string()), file_(std::fopen(path.c_str(), "rbe"), std::fclose) {
  if (!file_) refuse(fmt::format("cannot open it: {}. Check the path.", std::strerror(errno)));
  refill();
  if (is_wide_text(buffer_)) {
    file_.reset();
    buffer_ = decode_text(read_file(path, kMaxWideTextBytes), file_name_);
  }
  while (std::string_view(buffer_).substr(at_).starts_with("\xEF\xBB\xBF")) at_ += 3;
}

bool CaptureLines::refill() {
  constexpr size_t kReadBytes = 256 << 10;
  if (!file_) return false;
  buffer_.erase(0, at_);
  at_ = 0;
  const size_t kept = buffer_.size();
  buffer_.resize(kept + kReadBytes);
  buffer_.resize(kept + std::fread(&buffer_[kept], 1, kReadBytes, file_.get()));
  if (std::ferror(file_.get()) != 0) refuse(fmt::format("cannot read it: {}.", std::strerror(errno)));
  return buffer_.size() > kept;
}

std::optional<std::string_view> CaptureLines::next() {
  // CR LF and CR CR LF are each one end.
  while (returns_ > 0 && (at_ < buffer_.size() || refill())) {
    if (buffer_[at_] == '\r') {
      ++returns_;
    } else {
      if (buffer_[at_] != '\n') line_ += returns_ - 1;
      returns_ = 0;
      if (buffer_[at_] != '\n') break;
    }
    ++at_;
  }
  size_t length = 0;
  do {
    const char* start = buffer_.data() + at_;
    const size_t left = buffer_.size() - at_;
    while (length < left && start[length] != '\n' && start[length] != '\r') ++length;
    if (length > kMaxCaptureLineBytes) {
      ++line_;
      refuse(fmt::format("this line is longer than the limit of {} KiB. Check that the file is a capture.",
                         kMaxCaptureLineBytes >> 10));
    }
    if (length < left) {
      returns_ = start[length] == '\r' ? 1 : 0;
      at_ += length + 1;
      ++line_;
      return std::string_view(start, length);
    }
  } while (refill());
  std::string_view last = std::string_view(buffer_).substr(at_);
  at_ = buffer_.size();
  if (last.ends_with('\x1A')) last.remove_suffix(1);  // as DOS ends a file
  if (last.empty()) return std::nullopt;
  ++line_;
  unended_ = true;
  return last;
}

void CaptureLines::note_missing_line_end(std::vector<std::string>& notes) const {
  constexpr uint64_t kMostTypedLines = 200;  // a person's editor may leave the end off
  if (unended_ && line_ > kMostTypedLines)
    notes.emplace_back("The last line has no end. Check that the file was not cut off there.");
}

std::string CaptureLines::name(std::string_view text) const {
  return is_utf8(text) ? std::string(text) : decode_text(text, file_name_);
}

void CaptureLines::refuse(const std::string& message) const {
  throw InputError({file_name_, static_cast<int>(std::min<uint64_t>(line_, INT_MAX))}, message);
}

}  // namespace oxirig
