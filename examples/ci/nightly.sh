#!/usr/bin/env bash
# A nightly job: runs a plan on tonight's image in shards, merges them, and compares with baseline.json.
# The first run that passes becomes the baseline. Exits as oxirig does.
#
#   nightly.sh IMAGE OUT [SHARDS]
set -uo pipefail
image=$1 out=$2 shards=${3:-2}
plan=${PLAN:-light-to-time/nightly} station=${STATION:-virtual-avr} baseline=${BASELINE:-baseline.json}

mkdir "$out" || exit 2
# On a CI system, each turn of this loop is a job of its own that uploads its folder, pass or fail.
for ((shard = 1; shard <= shards; ++shard)); do
  oxirig run "$plan" --station "$station" --firmware "$image" --shard "$shard/$shards" --out "$out/shards" \
    >/dev/null &
done
wait

if [[ -e $baseline ]]; then
  oxirig merge "$out/shards" --out "$out/merged" --baseline "$baseline"
else
  oxirig merge "$out/shards" --out "$out/merged" && cp "$out"/merged/*/record.json "$baseline"
fi
