# shellcheck shell=bash
# The memory, threads and open files of `serve` over 2,000 virtual boards in four slots, one in ten of them bad.
oxirig=$PWD/build/bin/oxirig
scratch=$(mktemp -d)
cd "$scratch" || exit
cat >plan.toml <<'PLAN'
extends = "light-to-time/limits"
[[step]]
name = "spo2-90"
stimulus = { spo2 = 90, pulse_rate = "240 bpm", perfusion = "3 %" }
PLAN
"$oxirig" serve --station virtual-line --plan plan.toml --speed 0 --db results.db --port 0 --json \
  --fault none,none,none,none,none,none,none,none,none,clock-fast >url &
server=$!
trap 'kill "$server"; wait; rm -rf "$scratch"' EXIT
until [[ -s url ]]; do kill -0 "$server" && sleep 0.1 || exit; done
api=$(cut -d'"' -f4 url)api/v1

printf '%8s %12s %8s %6s\n' boards resident-MB threads files
for ((board = 1; board <= 2000; board++)); do
  until curl -sf -o /dev/null "$api/runs" --json "{\"serial\": \"SN$board\"}"; do kill -0 "$server" && sleep 0.1 || exit; done
  ((board % 250 == 0)) || continue
  while curl -sf "$api/state" | grep '"phase":"running"' >/dev/null; do sleep 0.1; done
  files=("/proc/$server/fd/"*)
  awk -v board="$board" -v files="${#files[@]}" '/^VmRSS/ { mb = $2 / 1024 }
    /^Threads/ { printf "%8d %12.1f %8d %6d\n", board, mb, $2, files }' "/proc/$server/status"
  rm -r oxirig-results
done
"$oxirig" stats --db results.db | sed -n 2,4p
