# shellcheck shell=bash disable=SC2154
# Run clang-format, ShellCheck, ESLint, tsc and clang-tidy, the last on everything or on the named folders
need build lint
sources() { git ls-files -z --cached --others --exclude-standard "$@"; }
sources '*.cpp' '*.h' '*.c' | xargs -0 clang-format-16 --dry-run -Werror
sources dev .ci/run '*.sh' | xargs -0 shellcheck
# NODE_PATH lets a Node.js that is not Debian's own find Debian's modules.
NODE_PATH=/usr/share/nodejs eslint --format unix rig/server/page
tsc --project rig/server/page/jsconfig.json

# A tree of its own, in which every folder is one translation unit whatever OXIRIG_SEPARATE says.
OXIRIG_SEPARATE='' configure build-lint
cmake -S . -B build-lint --log-level=WARNING >/dev/null
folders=$(IFS='|' && echo "${*:-.*}")
sed -n 's/^ *"file": "\(.*\)",\{0,1\}$/\1/p' build-lint/compile_commands.json | sort -u |
  grep -E "^$PWD/(build-lint/)?($folders)/(CMakeFiles/.*|[^/]*)\$" |
  xargs -d '\n' -n 1 -P "$jobs" clang-tidy-16 -p build-lint --quiet --config-file=.clang-tidy \
    --extra-arg=-Wno-unknown-warning-option --extra-arg=-Wno-error --extra-arg=-fno-caret-diagnostics
echo "Lint is clean."
