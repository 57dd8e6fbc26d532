#!/usr/bin/env bash
# The check of includes lets declared uses through, and names each kind of wrong include.
set -euo pipefail
check=$(realpath "$(dirname "${BASH_SOURCE[0]}")/check_includes.sh")
folder=$(mktemp -d)
trap 'rm -rf "$folder"' EXIT
trap 'echo "Failed at line $LINENO: $BASH_COMMAND" >&2' ERR
cd "$folder"
mkdir -p rig/{a,b,c,cli} drivers/d fixtures/f reports
printf '%s\n' 'a|rig/a|b cli|c' 'b|rig/b|c|' 'c|rig/c||' 'cli|rig/cli||' 'd|drivers/d|f|' 'f|fixtures/f||' >folders.txt
echo '#include "rig/b/b.h"' >rig/a/a.cpp
echo '#include "rig/c/c.h"' >rig/a/a_test.cpp
"$check" folders.txt .

refuses() {
  echo "#include \"$2\"" >"$1"
  if "$check" folders.txt . >said; then false; fi
  grep -F "$1:1: " said | grep -qF "$3"
  rm "$1"
}
refuses rig/a/indirect.h rig/c/c.h 'Add c to USES in rig/a/CMakeLists.txt'
refuses rig/c/c_test.cpp rig/a/a.h 'Add a to TEST_USES'
refuses drivers/d/d.cpp fixtures/f/f.h 'a driver includes'
refuses rig/a/job.cpp rig/cli/shell.h 'only the command line'
