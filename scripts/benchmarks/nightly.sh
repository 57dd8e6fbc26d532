# shellcheck shell=bash
# The nightly plan on virtual-avr with different noises: its speed, and the false alarms among all pairs.
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
runs=${OXIRIG_SEEDS:-15}

for ((seed = 1; seed <= runs; ++seed)); do
  /usr/bin/time -f '%e %U %S' -o "$work/$seed.time" build/bin/oxirig run light-to-time/nightly --json --seed "$seed" \
    --station virtual-avr --out "$work/runs" --db "$work/runs.db" >"$work/$seed.json" 2>/dev/null
  echo "$(jq .board_seconds "$work/$seed.json") $(cat "$work/$seed.time")"
done | awk '{ board += $1; wall += $2; cpu += $3 + $4 }
  END { printf "%.0f s of board time a run: %.1f times real time by the clock, %.1f by CPU time\n",
        board / NR, board / wall, board / cpu }'

pairs=0 alarms=0
for ((old = 1; old < runs; ++old)); do
  for ((new = old + 1; new <= runs; ++new)); do
    pairs=$((pairs + 1))
    build/bin/oxirig compare "$work/$old.json" "$work/$new.json" >"$work/comparison" && continue
    alarms=$((alarms + 1))
    cat "$work/comparison"
  done
done
echo "$alarms false alarms in $pairs comparisons"
((alarms <= 1))
