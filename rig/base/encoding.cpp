#include "rig/base/encoding.h"

#include <fmt/core.h>
#include <iconv.h>

#include <algorithm>
#include <array>
#include <cstdint>
#include <memory>

#include "rig/base/errors.h"
#include "rig/base/text.h"

namespace oxirig {
namespace {

using namespace std::string_view_literals;

constexpr std::string_view kUtf8Mark = "\xEF\xBB\xBF";

const char* detect_encoding(std::string_view bytes) {
  if (bytes.starts_with("\xFF\xFE\0\0"sv)) return "UTF-32LE";
  if (bytes.starts_with("\0\0\xFE\xFF"sv)) return "UTF-32BE";
  if (bytes.starts_with("\xFF\xFE")) return "UTF-16LE";
  if (bytes.starts_with("\xFE\xFF")) return "UTF-16BE";
  // Without a mark, mostly Latin text shows its width by where the zero bytes fall.
  const size_t examined = std::min<size_t>(bytes.size(), 4096) / 4 * 4;
  std::array<size_t, 4> zeros{};
  for (size_t i = 0; i < examined; ++i) zeros[i % 4] += bytes[i] == 0 ? 1 : 0;
  const auto mostly_zero = [&](size_t place) { return zeros[place] > examined / 5; };
  if (mostly_zero(1) && mostly_zero(2)) return mostly_zero(0) ? "UTF-32BE" : "UTF-32LE";
  if (mostly_zero(1) && mostly_zero(3)) return "UTF-16LE";
  if (mostly_zero(0) && mostly_zero(2)) return "UTF-16BE";
  return is_utf8(bytes) || bytes.starts_with(kUtf8Mark) ? "UTF-8" : "WINDOWS-1252";
}

std::string to_utf8(std::string_view bytes, const char* encoding, const std::string& file) {
  iconv_t opened = iconv_open("UTF-8", encoding);
  if (reinterpret_cast<std::intptr_t>(opened) == -1) {
    throw InputError({file}, fmt::format("this system cannot read {}. Save the file as UTF-8.", encoding));
  }
  const std::unique_ptr<void, int (*)(iconv_t)> converter(opened, iconv_close);
  std::string result;
  std::array<char, 16384> buffer{};
  char* in = const_cast<char*>(bytes.data());  // iconv does not write through it
  size_t in_left = bytes.size();
  while (in_left > 0) {
    char* out = buffer.data();
    size_t out_left = buffer.size();
    const bool stopped = iconv(converter.get(), &in, &in_left, &out, &out_left) == static_cast<size_t>(-1);
    const bool damaged = stopped && errno != E2BIG;
    result.append(buffer.data(), out);
    if (damaged) {
      const auto line = static_cast<int>(std::count(result.begin(), result.end(), '\n')) + 1;
      throw InputError({file, line},
                       fmt::format("this is not valid {} text. Save the file as UTF-8.", encoding));
    }
  }
  return result;
}

void unify_line_ends(std::string& text) {
  size_t kept = 0;
  for (size_t i = 0; i < text.size(); ++i) {
    if (text[i] != '\r') {
      text[kept++] = text[i];
      continue;
    }
    const std::string_view rest = std::string_view(text).substr(i + 1);
    if (!rest.starts_with('\n') && !rest.starts_with("\r\n")) text[kept++] = '\n';
  }
  text.resize(kept);
}

}  // namespace

std::string decode_text(std::string_view bytes, const std::string& file) {
  std::string text = to_utf8(bytes, detect_encoding(bytes), file);
  while (text.starts_with(kUtf8Mark)) text.erase(0, kUtf8Mark.size());
  // DOS ends a file with Ctrl-Z, and a logger that was cut off can leave zeros.
  text.erase(text.find_last_not_of("\x1A\0"sv) + 1);
  if (text.find('\0') != std::string::npos) {
    throw InputError({file}, "this is a binary file, not text. Save or export it as plain text.");
  }
  // iconv passes U+FFFE and U+FFFF, which no XML report could hold.
  if (!is_utf8(text))
    throw InputError({file}, "it holds codes that are no characters. Save it again as UTF-8.");
  unify_line_ends(text);
  return text;
}

}  // namespace oxirig
