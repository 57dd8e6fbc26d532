// What makes a run traceable: the program's version, hashes, unique names and UTC times.
#pragma once

#include <chrono>
#include <string>
#include <string_view>

namespace oxirig {

std::string program_version();
/// In lower-case hexadecimal.
std::string sha256(std::string_view bytes);
/// 128 random bits from the system, in hexadecimal.
std::string random_id();
/// As 2026-03-01T14:05:09.250Z, which sorts as text.
std::string utc_text(std::chrono::system_clock::time_point time = std::chrono::system_clock::now());

}  // namespace oxirig
