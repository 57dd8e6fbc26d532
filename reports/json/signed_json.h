// Where a signature stands in a record's JSON, and which text it covers.
#pragma once

#include <optional>
#include <string>

#include "rig/record/record.h"

namespace oxirig {

/// `json` is from record_to_json(), for a record that has no signature.
std::string with_signature(std::string json, const RecordSignature& signature);

/// The text that was signed, however `json` has been indented since. `json` is a record that has been read
/// and has a signature. Nothing comes back where it cannot have been written so.
std::optional<std::string> signed_text(std::string_view json);

}  // namespace oxirig
