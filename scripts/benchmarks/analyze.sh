# shellcheck shell=bash disable=SC2154
# The whole of `oxirig analyze` beside sigrok-cli, on 25 s of a light-to-time board at 24 MS/s.
oxirig=$PWD/build/bin/oxirig
folder=$(mktemp -d)
trap 'rm -rf "$folder"' EXIT
# shellcheck source=scripts/measuring.sh
source scripts/measuring.sh

# make_capture NAME SECONDS. sigrok-cli saves it anew, so that it is packed as a user's capture would be.
make_capture() {
  sed "s/\"25 s\"/\"$2 s\"/" scripts/benchmarks/analyze-capture.toml >"$folder/plan.toml"
  "$oxirig" run "$folder/plan.toml" --station virtual --out "$folder/$1" >/dev/null || (($? == 1))
  sigrok-cli -i "$folder/$1"/*/*.sr -o "$folder/$1.sr"
}

make_capture long 25
make_capture short 2.5
analyze=("$oxirig" analyze --board light-to-time --spo2 97 --hr 72)

# 2.5 s may hold too few beats for a pass, so only the long capture must give one.
measure "oxirig analyze, 2.5 s" 5 bash -c '"$@" || (($? == 1 || $? == 3))' - "${analyze[@]}" "$folder/short.sr"
short_kib=$peak_kib
measure "oxirig analyze, 25 s" 5 "${analyze[@]}" "$folder/long.sr"
ours=$wall long_kib=$peak_kib
measure "sigrok-cli -O null" 5 sigrok-cli -i "$folder/long.sr" -O null
reading=$wall
measure "sigrok-cli, timing on both LEDs and UART" 1 sigrok-cli -i "$folder/long.sr" \
  -P timing:data=O_R -P timing:data=O_IR -P uart:rx=TX:baudrate=921600 -A timing=time,uart=rx-data

echo
target "analyze / sigrok-cli only reading" "$ours / $reading" "<= 1"
target "sigrok-cli decoding / analyze" "$wall / $ours" ">= 50"
target "peak memory, MiB" "$long_kib / 1024" "< 100"
target "peak memory, 25 s / 2.5 s" "$long_kib / $short_kib" "<= 1.5"
