# shellcheck shell=bash
# Kills a station of four slots 200 times at random moments. Every verdict that it showed must be stored, and verify.
oxirig=$PWD/build/bin/oxirig
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch" || exit
cat >plan.toml <<'PLAN'
extends = "light-to-time/limits"
[[step]]
name = "spo2-90"
stimulus = { spo2 = 90, pulse_rate = "240 bpm", perfusion = "3 %" }
PLAN

RANDOM=1
for ((round = 1; round <= 200; round++)); do
  "$oxirig" serve --station virtual-line --plan plan.toml --speed 0 --db results.db --terminal \
    --fault none,none,clock-fast < <(seq -f "K$round-%g" 99) >>shown &
  sleep "$(printf '0.%03d' $((RANDOM % 700)))"
  kill -KILL $!
  wait $! 2>/dev/null || true
  rm -rf oxirig-results
done

awk '$3 == "PASS" || $3 == "FAIL" { print $2 "," tolower($3) }' shown | sort >reported
"$oxirig" history --db results.db --csv - | cut -d, -f4,5 | sort >stored
lost=$(comm -23 reported stored | wc -l)
soundness=$(sqlite3 results.db 'PRAGMA integrity_check' 'PRAGMA foreign_key_check')
echo "200 kills: $(wc -l <reported) verdicts shown, $lost lost, $(grep -c ,aborted stored) runs aborted; database $soundness"
"$oxirig" verify --db results.db && [[ -s reported && $lost == 0 && $soundness == ok ]]
