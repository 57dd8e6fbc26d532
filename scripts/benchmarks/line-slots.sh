# shellcheck shell=bash
# A round of four live slots against one slot alone, through the real drivers and emulated instruments.
oxirig=$PWD/build/bin/oxirig
scratch=$(mktemp -d)
bench=
trap '[[ -z $bench ]] || kill "$bench"; rm -rf "$scratch"' EXIT
cd "$scratch" || exit

# time_round SLOTS: sets `ms` to the median of three rounds, in which every board must pass.
time_round() {
  local start times=()
  "$oxirig" bench serve --slots "$1" --stimulus prosim8 --rate 8M --out "bench-$1" >/dev/null 2>&1 &
  bench=$!
  until [[ -f bench-$1/station.toml ]]; do kill -0 "$bench" && sleep 0.1 || exit; done
  for _ in 1 2 3; do
    start=$(date +%s%3N)
    seq "$1" | "$oxirig" serve --station "bench-$1/station.toml" --terminal --db results.db >log || { cat log && exit 1; }
    times+=($(($(date +%s%3N) - start)))
  done
  kill "$bench"
  wait "$bench" || true
  bench=
  ms=$(printf '%s\n' "${times[@]}" | sort -n | sed -n 2p)
}

time_round 1
one=$ms
time_round 4
awk -v one="$one" -v four="$ms" \
  'BEGIN { printf "1 slot %.2f s, 4 slots %.2f s, ratio %.2f (target: at most 1.2)\n", one / 1e3, four / 1e3, four / one }'
