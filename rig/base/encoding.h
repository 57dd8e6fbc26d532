// Text files as editors and spreadsheets save them, turned into UTF-8 with LF line ends.
#pragma once

#include <string>
#include <string_view>

namespace oxirig {

/// Accepts UTF-8, UTF-16 and UTF-32 with or without a byte-order mark, and takes anything else for
/// Windows-1252. CR LF, CR CR LF and a lone CR each become LF. Throws InputError, naming `file`, for binary
/// data or damaged Unicode.
std::string decode_text(std::string_view bytes, const std::string& file);

}  // namespace oxirig
