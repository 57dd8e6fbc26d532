#include <fmt/core.h>

#include <map>

#include "rig/base/text.h"
#include "rig/cli/manual/manual.h"

namespace oxirig {
namespace {

/// Where it offers nothing, "-o default" makes bash offer file names.
constexpr std::string_view kCompletionDriver = R"bash(
_oxirig() {
  local word=${COMP_WORDS[COMP_CWORD]} before=${COMP_WORDS[COMP_CWORD - 1]}
  local command='' next='' flags='' valued='' first='' kind='' at=1 share
  _oxirig_describe ''
  while [[ -n $next ]] && ((at < COMP_CWORD)); do
    command+=${command:+ }${COMP_WORDS[at++]}
    next=''
    _oxirig_describe "$command"
  done
  COMPREPLY=()
  if [[ $word == -* ]]; then
    mapfile -t COMPREPLY < <(compgen -W "$flags $valued --help" -- "$word")
  elif [[ -n $next ]]; then
    mapfile -t COMPREPLY < <(compgen -W "$next" -- "$word")
  elif [[ " $valued " == *" $before "* ]]; then
    kind=${before#--}
  else
    while [[ ${COMP_WORDS[at]} == -* ]] && ((at < COMP_CWORD)); do
      [[ " $valued " != *" ${COMP_WORDS[at]} "* ]] || at=$((at + 1))
      at=$((at + 1))
    done
    ((at != COMP_CWORD)) || kind=$first
  fi
  if [[ $kind =~ ^(plan|board|station|protocol)$ ]]; then
    share=${OXIRIG_SHARE:-$(dirname "$(realpath "$(command -v "$1")" 2>/dev/null)")/../share/oxirig}
    mapfile -t COMPREPLY < <(
      compgen -W "$(find -L "$share/${kind}s" -name '*.toml' ! -name limits.toml -printf '%P\n' 2>/dev/null | sed 's/\.toml$//')" -- "$word"
      compgen -f -X '!*.toml' -- "$word"
    )
  fi
}
complete -o default -F _oxirig oxirig
)bash";

std::string describe_for_bash(const Command& command) {
  std::vector<std::string> flags = {"--json"};
  std::vector<std::string> valued;
  std::string first;
  for (const Option& option : command.options) {
    if (option.name.starts_with('-')) {
      (option.value_name.empty() ? flags : valued).push_back(option.name);
    } else if (first.empty()) {
      first = lower(option.name);
    }
  }
  return fmt::format("    '{}') flags='{}' valued='{}' first='{}' ;;\n", command.name, join(flags, " "),
                     join(valued, " "), first);
}

}  // namespace

std::string bash_completion(const std::vector<Command>& commands) {
  std::string script = "# Completion of oxirig's commands, for bash.\n_oxirig_describe() {\n  case $1 in\n";
  std::map<std::string, std::vector<std::string>> next_words;
  for (const Command& command : commands) {
    const auto words = split(command.name, ' ');
    next_words[""].emplace_back(words.front());
    if (words.size() > 1) next_words[std::string(words.front())].emplace_back(words.back());
    script += describe_for_bash(command);
  }
  for (const auto& [group, words] : next_words)
    script += fmt::format("    '{}') next='{}' ;;\n", group, join(words, " "));
  return script.append("  esac\n}\n").append(kCompletionDriver);
}

}  // namespace oxirig
