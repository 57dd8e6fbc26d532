#!/usr/bin/env bash
# Runs clang-tidy on the translation units of a configured tree: tidy.sh TREE JOBS FOLDER_PATTERN
#
# Two thirds of clang-tidy's time on a folder goes into the standard library, so folders are checked several at a
# time, in groups whose file-level names do not clash. A group that still does not compile is checked one by one.
# A unit that has passed is not checked again until it, a header of it, a setting or a tool changes.
set -euo pipefail
# shellcheck source=scripts/cache.sh
source scripts/cache.sh
tree=$1 jobs=$2 folders=$3
group_lines=5000
work=$PWD/$tree/tidy
rm -rf "$work"
mkdir -p "$work"

mapfile -t units < <(jq -r '.[].file' "$tree/compile_commands.json" | sort -u |
  grep -E "^$PWD/($tree/)?($folders)/(CMakeFiles/.*|[^/]*)\$")
jq -r '.[].command' "$tree/compile_commands.json" | xargs printf '%s\n' | awk '
  /^-isystem$/ { getline; print "-isystem" $0 } /^-[ID]/' | sort -u >"$work/compile_flags.txt"
echo -std=c++20 >>"$work/compile_flags.txt"

# What these files declare at the start of a line, which in this project's layout means outside any class.
declared_in() {
  grep -ohP '^(struct|class|enum class|enum|concept|using) \K\w+(?=[ ;]|$)|^(?!TEST|using|return)\w[\w:<>,*& ]*[ *&]\K\w+(?= =|\(|\{)' \
    "$@" | sort -u || true
}

settings=$(tool_versions && cat .clang-tidy && sed "s|$PWD||" "$work/compile_flags.txt")
touch "$work/queue" "$work/keys"
groups=0
for unit in "${units[@]}"; do
  sources=("$unit")
  [[ $unit != */Unity/* ]] || mapfile -t sources < <(grep -oP '#include "\K[^"]+' "$unit")
  key=$(with_includes "${sources[@]#"$PWD/"}" | content_key "$settings")
  has_passed "$key" && continue
  echo "$key $unit" >>"$work/keys"
  if [[ $unit != */Unity/* ]]; then
    echo "$unit" >>"$work/queue"
    continue
  fi
  mapfile -t headers < <(grep -ohP '^#include "\K[^"]+' "${sources[@]}" | sort -u | xargs -r ls 2>/dev/null)
  declared_in "${headers[@]}" /dev/null >"$work/seen"
  declared_in "${sources[@]}" | comm -23 - "$work/seen" >"$work/own"
  lines=$(cat "${sources[@]}" | wc -l)
  for ((group = 0; group < groups; group++)); do
    ((size[group] + lines <= group_lines)) &&
      ! grep -qxFf "$work/own" "$work/$group.own" "$work/$group.seen" &&
      ! grep -qxFf "$work/seen" "$work/$group.own" && break
  done
  ((group < groups)) || { size[groups++]=0 && echo "$work/$group.cxx" >>"$work/queue"; }
  size[group]=$((size[group] + lines))
  cat "$work/own" >>"$work/$group.own"
  cat "$work/seen" >>"$work/$group.seen"
  cat "$unit" >>"$work/$group.cxx"
  echo "$unit" >>"$work/$group.cxx.units"
done

check() {
  local unit=$1 output database=$tree
  [[ -f $unit.units ]] && database=$work
  if output=$(clang-tidy-16 -p "$database" --quiet --config-file=.clang-tidy --extra-arg=-w \
    --extra-arg=-fno-caret-diagnostics "$unit" 2>&1); then
    { echo "$unit" && cat "$unit.units" 2>/dev/null; } | grep -Ff - "$work/keys" | while read -r key _; do mark_passed "$key"; done
    return 0
  fi
  if [[ -f $unit.units && $output == *clang-diagnostic-error* ]]; then
    echo "Checking one by one, because of: $(grep -m 1 clang-diagnostic-error <<<"$output")"
    xargs -d '\n' -n 1 bash -c "check \"\$0\"" <"$unit.units"
  else
    echo "$output"
    return 1
  fi
}
export -f check mark_passed
export tree work passed_cache
echo "clang-tidy: $(wc -l <"$work/keys") of ${#units[@]} units to check; the others have passed as they are."
xargs -d '\n' -r ls -S <"$work/queue" | xargs -d '\n' -r -n 1 -P "$jobs" bash -c "check \"\$0\""
