# shellcheck shell=bash
# A cache of checks that have passed, keyed by the content of all that they read. It outlives any one checkout.

passed_cache=${OXIRIG_CACHE:-${XDG_CACHE_HOME:-$HOME/.cache}/oxirig}/passed

# What a check rests on besides the project: the version of every package that ./dev installs.
tool_versions() {
  grep -v '^#' scripts/packages.txt | cut -d' ' -f2- | xargs dpkg-query -W 2>/dev/null || true
}

# content_key TEXT < FILES: one hash of TEXT and of the name and content of each file, given one to a line.
content_key() {
  { echo "$1" && sort -u | xargs -d '\n' -r sha256sum; } | sha256sum | cut -c1-32
}

has_passed() { [[ -e $passed_cache/$1 ]] && touch "$passed_cache/$1"; }
mark_passed() { mkdir -p "$passed_cache" && touch "${@/#/$passed_cache/}"; }
forget_old_passes() { [[ ! -d $passed_cache ]] || find "$passed_cache" -type f -mtime +30 -delete; }

# with_includes FILE...: those files, and every file of the project that they include, however deep.
with_includes() {
  awk 'BEGIN {
    for (i = 1; i < ARGC; i++) { queue[count++] = ARGV[i]; seen[ARGV[i]] }
    for (i = 0; i < count; i++) {
      file = queue[i]
      if ((getline line < file) < 0) continue
      print file
      do {
        if (split(line, part, "\"") > 2 && line ~ /^#include "/ && !(part[2] in seen)) { queue[count++] = part[2]; seen[part[2]] }
      } while ((getline line < file) > 0)
      close(file)
    }
  }' "$@"
}
