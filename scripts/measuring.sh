# shellcheck shell=bash disable=SC2154,SC2034
# What the benchmarks that time whole programs share. They set `folder` to a scratch folder.
export LC_ALL=C

# measure LABEL RUNS COMMAND...: prints the fastest run, and leaves its figures in `wall` and `peak_kib`.
measure() {
  local label=$1 runs=$2 start cpu
  shift 2
  read -r wall cpu peak_kib < <(
    for ((run = 0; run < runs; ++run)); do
      start=${EPOCHREALTIME/[.,]/}
      /usr/bin/time -o "$folder/time" -f '%U %S %M' "$@" >"$folder/output" 2>&1 || { cat "$folder/output" >&2 && exit 1; }
      awk -v us=$((${EPOCHREALTIME/[.,]/} - start)) '{ print us / 1e6, $1 + $2, $3 }' "$folder/time"
    done | sort -g
  )
  printf '%-46s %8.3f s  %7.2f s of CPU  %4d MiB\n' "$label" "$wall" "$cpu" $((peak_kib / 1024))
}

# target LABEL VALUE BOUND, such as: target "peak" "$kib / 1024" "< 100"
target() {
  awk "BEGIN { v = $2; printf \"%-46s %8.2f    target %s: %s\n\", \"$1\", v, \"$3\", (v $3) ? \"met\" : \"MISSED\" }"
}
