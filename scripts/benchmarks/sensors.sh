# shellcheck shell=bash disable=SC2154
# The reference sketches on virtual-avr, and decoding a busy I2C bus beside sigrok-cli.
oxirig=$PWD/build/bin/oxirig
folder=$(mktemp -d)
trap 'rm -rf "$folder"' EXIT
# shellcheck source=scripts/measuring.sh
source scripts/measuring.sh

for board in max30102 max30100 afe4490 led-adc; do
  measure "$board/production on virtual-avr" 5 "$oxirig" run "$board/production" --station virtual-avr \
    --out "$folder/$board" --db "$folder/runs.db"
  board_s=$(jq -s ".[0].board_seconds" "$folder/$board"/*/record.json)
  target "  board time, s" "$board_s" "<= 10"
  target "  times real time" "$board_s / $wall" ">= 8"
done

# make_capture NAME SECONDS: a chip at 1000 samples a second, in a step that fails so that its capture is kept.
make_capture() {
  printf '%s\n' "extends = 'max30102'" "sensor = { sample_rate = '1000 Hz', averaging = 1, pulse_width = '118 us' }" \
    "uart.baud = 921600" >"$folder/board.toml"
  printf '%s\n' "board = 'board.toml'" "[[step]]" "name = 'busy'" "stimulus.spo2 = 97" "duration = '$2 s'" \
    "limits.reported_spo2 = { max = 50 }" >"$folder/plan.toml"
  "$oxirig" run "$folder/plan.toml" --station virtual --out "$folder/$1" --db "$folder/runs.db" >/dev/null || (($? == 1))
  sigrok-cli -i "$folder/$1"/*/*.sr -o "$folder/$1.sr"
}

echo
make_capture short 5
make_capture long 25
decode=("$oxirig" decode --bus i2c --scl SCL --sda SDA)
measure "oxirig decode, 5 s" 5 "${decode[@]}" "$folder/short.sr"
short_kib=$peak_kib
measure "oxirig decode, 25 s" 5 "${decode[@]}" "$folder/long.sr"
ours=$wall long_kib=$peak_kib
measure "sigrok-cli's I2C decoder, 25 s" 1 sigrok-cli -i "$folder/long.sr" -P i2c:scl=SCL:sda=SDA -A i2c=data-read:data-write
target "sigrok-cli / oxirig" "$wall / $ours" ">= 100"
target "peak memory, 25 s / 5 s" "$long_kib / $short_kib" "<= 1.5"
