#!/usr/bin/env bash
# Holds each file's includes to the folders that its own folder declares: check_includes.sh FOLDERS [SOURCE_ROOT]
#
# FOLDERS is the table that CMake writes, with a line for each folder: NAME|FOLDER|USES|TEST_USES.
set -euo pipefail
table=$(realpath "$1")
cd "${2:-$(dirname "${BASH_SOURCE[0]}")/..}"

grep -rHn --include='*.h' --include='*.cpp' --exclude-dir=firmware '^#include "' rig drivers fixtures reports | awk -F'|' '
  function folder_of(path) {
    while (sub(/\/[^\/]*$/, "", path)) if (path in name) return path
    return ""
  }
  function declares(list, wanted) { return index(" " list " ", " " wanted " ") > 0 }
  function refuse(why) { print file ":" place[2] ": " why; refused++ }

  NR == FNR { name[$2] = $1; uses[$2] = $3; test_uses[$2] = $4 " testing serial_shim"; next }
  {
    split($0, place, ":")
    split($0, quoted, "\"")
    file = place[1]; header = quoted[2]
    own = folder_of(file); other = folder_of(header)
    is_test = file ~ /(_(test|bench|fuzz|testing|fixture)\.(cpp|h)|\/testing\/[^\/]*)$/
    if (header !~ /^(rig|drivers|fixtures|reports)\// || own == other) next
    if (file ~ /^drivers\// && header ~ /^fixtures\// && !is_test) {
      refuse("a driver includes " header ". Move what both need into drivers/.")
    } else if (file !~ /^rig\/cli\// && header ~ /^rig\/cli\// && !is_test) {
      refuse("only the command line may include " header ". Move what both need out of rig/cli.")
    } else if (other == "") {
      refuse(header " belongs to no library. Move it into one.")
    } else if (!declares(uses[own] (is_test ? " " test_uses[own] : ""), name[other])) {
      refuse("includes " header ". Add " name[other] " to " (is_test ? "TEST_USES" : "USES") " in " own "/CMakeLists.txt.")
    }
  }
  END { exit refused > 0 }' "$table" -
