// The record as JSON, the form in which it is stored and exchanged. docs/record.md lists the fields.
#pragma once

#include <filesystem>
#include <string>

#include "rig/record/record.h"

namespace oxirig {

std::string record_to_json(const Record& record);
/// Throws InputError, naming `source`, for anything but a record of a format that this program knows.
Record record_from_json(std::string_view json, const std::string& source);
/// `path` is a record's file, or the folder of a run that holds record.json.
Record load_record(const std::filesystem::path& path);

}  // namespace oxirig
