// The notes by which a reading of noise says what kind it is, for a person and for the diagnosis.
#pragma once

#include <string_view>

namespace oxirig {

inline constexpr std::string_view kToneNote = "mostly a tone at ";
inline constexpr std::string_view kSuddenNote = "it comes in sudden steps or spikes";

}  // namespace oxirig
