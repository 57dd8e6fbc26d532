#include "rig/cli/init/init_command.h"

#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "rig/base/files.h"
#include "rig/base/text.h"
#include "rig/cli/init/starter_files.h"

namespace oxirig {
namespace {

/// As a shell takes it for one word.
std::string shell_word(const std::string& text) {
  if (text.find_first_of(" \t\"'$&;()<>|*?`\\") == std::string::npos) return text;
  std::string word = "'";
  for (const char c : text) word += c == '\'' ? "'\\''" : std::string(1, c);
  return word + "'";
}

int start_folder(const Arguments& arguments) {
  namespace fs = std::filesystem;
  const fs::path folder = arguments.text("FOLDER", ".");
  if (folder.empty()) throw InputError("FOLDER is empty. Name a folder, or leave it out for this one.");
  const std::string own_name =
      (fs::absolute(folder) / "").lexically_normal().parent_path().filename().string();
  const std::string name = safe_file_name(arguments.text("--name", own_name));
  const StarterFiles files = starter_files(arguments.text("--board", "light-to-time"), name);

  std::error_code error;
  for (const std::string& file : names_of(files.text_by_name)) {
    if (fs::exists(fs::symlink_status(folder / file, error))) {
      throw InputError({(folder / file).string()},
                       "it exists already, so nothing was written. Choose another folder.");
    }
  }
  fs::create_directories(folder, error);
  if (error)
    throw InputError({folder.string()},
                     fmt::format("cannot make this folder: {}. Choose another.", error.message()));
  std::vector<std::string> written;
  for (const auto& [file, text] : files.text_by_name) {
    write_file(folder / file, text);
    written.push_back((folder / file).lexically_normal().string());
  }

  const auto path_of = [&](const std::string& file) { return (folder / file).lexically_normal().string(); };
  if (arguments.json()) {
    const nlohmann::json result = {{"files", written},
                                   {"board", path_of("board.toml")},
                                   {"plan", path_of(files.first_plan)},
                                   {"station", path_of("station.toml")}};
    fmt::print("{}\n", result.dump(2, ' ', false, nlohmann::json::error_handler_t::replace));
    return 0;
  }
  fmt::print(
      "Wrote the files of board '{}':\n  {}\n\nTry the plan on a virtual board:\n  oxirig run {} --station "
      "virtual\n"
      "Then describe your board in board.toml and your bench in station.toml, and check the wiring:\n"
      "  oxirig doctor --station {}\n",
      name, join(written, "\n  "), shell_word(path_of(files.first_plan)),
      shell_word(path_of("station.toml")));
  return 0;
}

}  // namespace

Command init_command() {
  return {"init",
          "Start board, plan and station files of your own",
          "Copies a shipped board with its plans and limits, and adds a station file for a real bench.\n"
          "They run on the virtual station as they are. No file is ever overwritten.\n\n"
          "Examples:\n"
          "  oxirig init clip-v2\n"
          "  oxirig init patch --board four-phase",
          {{"FOLDER", "", "Where to write them (default: this folder)"},
           {"--board", "B", "The board to start from (default: light-to-time)"},
           {"--name", "NAME", "What to call the new board (default: the folder's name)"}},
          start_folder};
}

}  // namespace oxirig
