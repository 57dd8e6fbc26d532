#include "rig/cli/init/starter_files.h"

#include <fmt/core.h>

#include <set>

#include "rig/base/text.h"
#include "rig/config/board.h"

namespace oxirig {
namespace {

namespace fs = std::filesystem;

/// Gives new values to those of the keys that stand above the first table, and keeps comments and order.
std::string with_top_keys(std::string_view text, const std::map<std::string, std::string>& values) {
  std::string result;
  bool at_top = true;
  for (const std::string_view line : split(trim(text), '\n')) {
    at_top = at_top && !trim(line).starts_with('[');
    const std::string key = lower(trim(line.substr(0, line.find('='))));
    result += at_top && values.contains(key) ? fmt::format("{} = \"{}\"\n", key, values.at(key))
                                             : fmt::format("{}\n", line);
  }
  return result;
}

class Copier {
 public:
  explicit Copier(std::string name) : name_(std::move(name)) {}

  /// The name of a file's copy.
  std::string name_for(const fs::path& source, const std::string& wanted = "") {
    const auto [entry, is_new] = names_.emplace(fs::weakly_canonical(source), wanted);
    if (!is_new) return entry->second;
    if (wanted.empty()) entry->second = safe_file_name(source.filename().string());
    const std::string folder = safe_file_name(entry->first.parent_path().filename().string());
    while (!taken_.insert(entry->second).second) entry->second = fmt::format("{}-{}", folder, entry->second);
    return entry->second;
  }

  /// Copies a file and all that it extends.
  void copy(const Document& document, std::map<std::string, std::string> values, StarterFiles& files) {
    for (size_t i = 0; i < document.sources.size(); ++i) {
      const SourceFile& source = document.sources[i];
      const std::string file = name_for(source.path);
      values["name"] =
          source.kind == "board" ? name_ : fmt::format("{}/{}", name_, fs::path(file).stem().string());
      if (i + 1 < document.sources.size()) values["extends"] = name_for(document.sources[i + 1].path);
      files.text_by_name[file] = with_top_keys(source.text, values);
    }
  }

 private:
  std::string name_;
  std::map<fs::path, std::string> names_;
  std::set<std::string> taken_ = {"station.toml"};
};

/// A shipped plan comes with its neighbours, which are the board's other plans.
std::set<fs::path> plans_beside(const fs::path& plan, const fs::path& board) {
  std::set<fs::path> plans = {plan};
  if (fs::weakly_canonical(plan).parent_path() == fs::weakly_canonical(board).parent_path()) return plans;
  for (const auto& entry : fs::directory_iterator(fs::absolute(plan).parent_path())) {
    if (entry.path().extension() == ".toml") plans.insert(entry.path());
  }
  return plans;
}

std::string station_text(const Board& board) {
  std::string text = fmt::format(
      "# What is plugged in where. Change it to suit your bench, then run: oxirig doctor --station "
      "station.toml\n"
      "format = 1\nname = \"{}-station\"\nboard = \"board.toml\"\n",
      board.name);
  if (!board.pins.empty()) {
    text +=
        "\n[analyzer]\ndriver = \"sigrok\"\ndevice = \"fx2lafw\"  # as for sigrok-cli -d\nsample_rate = \"24 "
        "MHz\"\n";
    text += "\n[channels]\n";
  }
  int digital = 0;
  int analog = 0;
  for (const Pin& pin : board.pins) {
    text += fmt::format("{} = \"{}{}\"  # {}{}\n", pin.role, pin.analog ? 'A' : 'D',
                        pin.analog ? analog++ : digital++, printable(pin.name),
                        pin.optional ? "; false if it is not wired" : "");
  }
  if (board.uart)
    text += "\n[serial]\nport = \"/dev/ttyUSB0\"  # a name under /dev/serial/by-id stays the same\n";
  return text +
         "\n[stimulus]\ndriver = \"phantom\"  # or prosim8, afg3000, fingersim\nport = \"/dev/ttyACM0\"\n" +
         (board.sensor ? "pickup = true  # a chip's LEDs are followed by their light\n" : "") +
         "\n# With a supply, the rig switches the board on, and always off again.\n"
         "# [power]\n# driver = \"scpi\"\n# port = \"/dev/ttyUSB1\"\n# voltage = \"3.3 V\"\n# current_limit "
         "= \"100 mA\"\n";
}

}  // namespace

StarterFiles starter_files(const std::string& from, const std::string& name) {
  Board board = parse_board(load_document("board", from));
  if (!board.plan.is_text()) board.document.root.refuse("this board names no 'plan' to start from. Add one.");
  const fs::path board_file = board.document.sources[0].path;
  const fs::path plan_file = load_document("plan", board.plan).sources[0].path;

  StarterFiles files;
  Copier copier(name);
  copier.name_for(board_file, "board.toml");
  files.first_plan = copier.name_for(plan_file);
  for (const fs::path& plan : plans_beside(plan_file, board_file)) {
    copier.copy(load_document("plan", plan.string()), {{"board", "board.toml"}}, files);
  }
  copier.copy(board.document, {{"plan", files.first_plan}}, files);
  board.name = name;
  files.text_by_name["station.toml"] = station_text(board);
  return files;
}

}  // namespace oxirig
