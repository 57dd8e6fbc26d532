# shellcheck shell=bash
# A live capture at 24 MS/s through libsigrok, with every check, for OXIRIG_LIVE_SECONDS (600).
export LC_ALL=C
oxirig=${OXIRIG:-$PWD/build/bin/oxirig}
seconds=${OXIRIG_LIVE_SECONDS:-600}
folder=$(mktemp -d)
"$oxirig" bench serve --stimulus prosim8 --rate 24M --out "$folder" >/dev/null 2>&1 &
bench=$!
trap '(($? == 0)) || cat "$folder/report"; kill "$bench"; wait; rm -rf "$folder"' EXIT
until [[ -f $folder/station.toml ]]; do kill -0 "$bench" && sleep 0.1; done

cat >"$folder/plan.toml" <<PLAN
extends = "light-to-time/limits"

[[step]]
name = "soak"
stimulus = { spo2 = 97, pulse_rate = "72 bpm", perfusion = "3 %" }
duration = "$seconds s"
timeout = "$seconds s"
PLAN
"$oxirig" run "$folder/plan.toml" --station "$folder/station.toml" --out "$folder/results" \
  --db "$folder/results.db" --verbose >"$folder/report" &
run=$!

# usage PID...: their CPU seconds and resident KiB together; fails once one has ended.
usage() {
  local files=("${@/#//proc/}")
  awk -v hz="$(getconf CLK_TCK)" -v page="$(getconf PAGESIZE)" \
    '{ ticks += $14 + $15; pages += $24 } END { print ticks / hz, pages * page / 1024 }' "${files[@]/%//stat}"
}

# The run and its libsigrok process, from a tenth of the way until just before the end.
sleep $((seconds / 10 + 2))
read -ra processes <<<"$run $(cat /proc/"$run"/task/*/children)"
read -r first_cpu first_kib < <(usage "${processes[@]}")
read -r first_bench _ < <(usage "$bench")
watched=$((seconds * 9 / 10 - 3))
timeout "$watched" tail --pid="$run" -f /dev/null || true  # returns early only if the run has ended
read -r last_cpu last_kib < <(usage "${processes[@]}")
read -r last_bench _ < <(usage "$bench")
wait "$run"

# Lost samples would shorten a slot, or cost a pulse or a frame.
grep -E 'PASS|slot_m|missing|malformed|count_error' "$folder/report"
awk -v cpu="$last_cpu" -v cpu0="$first_cpu" -v kib="$last_kib" -v kib0="$first_kib" -v s="$watched" \
  -v bench="$last_bench" -v bench0="$first_bench" 'BEGIN {
  share = (cpu - cpu0) / s
  printf "run and libsigrok: %.1f %% of one core    target < 25 %%: %s\n", 100 * share, share < 0.25 ? "met" : "MISSED"
  printf "memory: %.1f MiB, then %.1f MiB    target < 10 %% more: %s\n", kib0 / 1024, kib / 1024, kib < 1.1 * kib0 ? "met" : "MISSED"
  printf "the emulated bench, which a real station does not have: %.1f %% of one core\n", 100 * (bench - bench0) / s
}'
