// The files that `init` writes: copies of a board and its plans that refer to one another, and a station.
#pragma once

#include <map>
#include <string>

namespace oxirig {

struct StarterFiles {
  std::map<std::string, std::string> text_by_name;
  std::string first_plan;  ///< the file that the board names as its plan
};

/// `from` is a shipped board or a path, and `name` what the new board is called. Throws InputError.
StarterFiles starter_files(const std::string& from, const std::string& name);

}  // namespace oxirig
