// A line's state and events as the API gives them, and the bodies that it takes.
#pragma once

#include <map>

#include "rig/line/background_sync.h"
#include "rig/line/line.h"
#include "rig/server/http.h"

namespace oxirig {

/// What parse_body() puts before the name of each entry of "fields".
inline constexpr const char* kOwnFieldPrefix = "fields.";

HttpReply question_reply(const LineQuestion& question);
std::string slot_json(const SlotState& slot);
/// `instance` changes when the program is started again, and event numbers then begin at 1.
std::string state_json(const LineState& state, const std::optional<SyncState>& sync,
                       const std::string& instance);
std::string events_json(const std::vector<LineEvent>& events, uint64_t after, const std::string& instance);

/// The texts and whole numbers of a flat JSON object, each as text. Throws InputError for anything else, and
/// for any key but `keys`.
std::map<std::string, std::string> parse_body(const std::string& body, const std::vector<std::string>& keys);

}  // namespace oxirig
