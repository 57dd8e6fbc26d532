// A board, plan, station or protocol file, read together with the files that it extends.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "rig/settings/setting.h"

namespace oxirig {

/// The newest `format` of these files that this program reads. A file without the key is format 1.
inline constexpr int kDocumentFormat = 1;

/// One file as it was read, for the record.
struct SourceFile {
  std::string kind;  ///< "board", "plan", "station" or "protocol"
  std::string path;
  std::string sha256;  ///< of the bytes on disk
  std::string text;
};

struct Document {
  /// Everything but `format` and `extends`. Tables of an extended file are merged key by key, and arrays of
  /// tables item by item where each has a `name`; `remove = true` in such an item deletes it.
  Setting root;
  std::vector<SourceFile> sources;  ///< the named file first
};

/// The `name` that the file itself gives, or else its file name: a variant never passes for what it extends.
std::string own_name(const Document& document);

/// `name` is a path, relative to `base`, or the name of a shipped file of that kind.
Document load_document(const std::string& kind, const std::string& name,
                       const std::filesystem::path& base = {});
/// The file that a setting in another file names; a missing one is refused at that setting.
Document load_document(const std::string& kind, const Setting& reference);
/// As load_document, for bytes that are already in memory.
Document parse_document(const std::string& kind, std::string_view bytes, const std::string& path);

}  // namespace oxirig
