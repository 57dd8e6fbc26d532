# shellcheck shell=bash
# Boards of ordinary parts: how many the shipped count windows reject, and how many those do that are drawn from a pilot lot of 60.
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
oxirig=build/bin/oxirig
plan=light-to-time/production

next_thousand() {
  "$oxirig" coverage "$1" --station virtual-ordinary --seed 1001 --boards 1000 --repeats 0 | grep -E 'good boards|false rejects' || true
}

echo "The shipped limits:"
next_thousand "$plan"
for seed in {1..60}; do
  "$oxirig" run "$plan" --station virtual-ordinary --seed "$seed" --serial "P$seed" --db "$work/runs.db" --out "$work/runs" >/dev/null || true
done
"$oxirig" limits "$plan" --db "$work/runs.db" --out "$work/line.toml"
echo "The drawn limits:"
next_thousand "$work/line.toml"
