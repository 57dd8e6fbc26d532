#include "drivers/commands/board_program.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "rig/base/placeholders.h"
#include "rig/base/text.h"
#include "rig/record/labels.h"

namespace oxirig {
namespace {

bool reads_a_script(const std::string& word) {
  constexpr auto kShells = std::to_array<std::string_view>(
      {"sh", "ash", "bash", "dash", "ksh", "zsh", "csh", "tcsh", "fish", "su"});
  return std::ranges::count(kShells, std::filesystem::path(word).filename().string()) > 0;
}

/// The word after a shell's -c, wherever the shell stands, as it may follow sudo or env.
size_t place_of_script(const std::vector<std::string>& words) {
  const auto is_switch = [](const std::string& word) { return word.starts_with('-'); };
  const auto shell = std::ranges::find_if(words, reads_a_script);
  const auto flag = std::find_if(shell, words.end(), [&](const std::string& word) {
    return is_switch(word) &&
           (word == "--command" || (!word.starts_with("--") && word.find('c') != std::string::npos));
  });
  return static_cast<size_t>(std::find_if_not(flag, words.end(), is_switch) - words.begin());
}

std::string variable_name(std::string name) {
  std::ranges::transform(name, name.begin(),
                         [](unsigned char c) { return static_cast<char>(std::toupper(c)); });
  return "OXIRIG_" + name;
}

}  // namespace

BoardProgram::BoardProgram(const Setting& list, const std::vector<std::string>& extra)
    : program_{.folder = std::filesystem::absolute(list.place().file).parent_path()} {
  if (!list.is_array() || list.items().empty())
    list.refuse(R"(no shell splits a command, so give a list of its words: ["./label", "{serial}"].)");
  std::vector<std::string> names = names_of(label_values({}));
  names.insert(names.end(), extra.begin(), extra.end());
  const std::vector<Setting> items = list.items();
  for (const Setting& item : items) program_.arguments.push_back(item.text());
  const size_t script = place_of_script(program_.arguments);
  for (size_t i = 0; i < items.size(); ++i) {
    fill_placeholders(items[i].text(), [&](const std::string& name) {
      if (std::ranges::count(names, name) == 0)
        items[i].refuse(fmt::format("this command is given no {{{}}}. {}", name, suggest(name, names)));
      if (i == 0)
        items[i].refuse(
            fmt::format("{{{}}} would choose the program. Name one, and give it that as an argument.", name));
      if (i == script)
        items[i].refuse(fmt::format("a shell would take {{{}}} for commands. Write \"${}\" in its place.",
                                    name, variable_name(name)));
      return name;
    });
  }
}

std::string BoardProgram::name() const { return printable(program_.arguments.front()); }

bool BoardProgram::is_installed() const {
  return find_program(program_.arguments.front(), program_.folder).has_value();
}

ProcessResult BoardProgram::run(const Record& record, std::map<std::string, std::string> extra,
                                const ProcessLimits& limits) const {
  extra.merge(label_values(record));
  Program program = program_;
  for (std::string& argument : program.arguments) {
    const bool is_option = argument.starts_with('-');
    argument = fill_placeholders(argument, [&](const std::string& name) { return extra.at(name); });
    if (argument.starts_with('-') && !is_option)
      throw RigError(
          fmt::format("'{}' would take '{}' for an option, so it was not run.", name(), printable(argument)));
  }
  for (const auto& [field, value] : record.fields) extra["field_" + field] = value;
  for (const auto& [key, value] : extra) program.environment.push_back(variable_name(key) + "=" + value);
  return run_process(program, limits);
}

}  // namespace oxirig
