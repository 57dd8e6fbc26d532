# shellcheck shell=bash
# False rejects and escapes of light-to-time/production: on good boards, and on boards placed about a tenth of
# each main tolerance inside and outside it. Also the time that one run takes, against its board time.
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
export XDG_DATA_HOME=$work
oxirig=build/bin/oxirig
plan=light-to-time/production

# Prints how many of the boards with these [bench.parts] pass, are undecided, and fail.
verdicts() {
  local boards=${OXIRIG_EDGE_BOARDS:-200} rejected undecided
  printf 'extends = "virtual"\nbench.parts = { %s }\n' "$1" >"$work/station.toml"
  read -r rejected undecided < <("$oxirig" coverage "$plan" --station "$work/station.toml" --boards "$boards" --repeats 0 |
    sed -n 's/^  false rejects *\([0-9]*\), of which \([0-9]*\) undecided/\1 \2/p')
  printf '%4d /%4d /%4d' $((boards - rejected)) "$undecided" $((rejected - undecided))
}

# either_side LIMIT PART INSIDE OUTSIDE [OTHER PARTS, fixed so that PART alone sets the true value]
either_side() {
  printf '%-22s %-22s %-9s %s   %-9s %s\n' "$1" "$2" "$3" "$(verdicts "$2 = \"$3\"${5:+, $5}")" \
    "$4" "$(verdicts "$2 = \"$4\"${5:+, $5}")"
}

"$oxirig" coverage "$plan" --boards "${OXIRIG_GOOD_BOARDS:-10000}" || true

nominal='capacitor_error = 0, threshold_error = 0, photodiode_error = 0'
printf '\n%-22s %-22s %-29s %s\n' limit part 'inside: pass/undecided/fail' 'outside: pass/undecided/fail'
either_side 'sampling frequency' clock_error '0.09 %' '0.11 %'
either_side 'one slot' once_stretch '0.59 us' '0.81 us' 'clock_error = 0'
either_side 'red count' red_led_error '-8.6 %' '-10.5 %' "$nominal"
either_side 'charge step' charge_delay '65 us' '80 us' "$nominal, red_led_error = 0"
either_side 'count noise' noise '0.09 %' '0.11 %'
either_side 'count against pulse' count_offset 5 11
either_side 'baud' baud_error '1.8 %' '2.2 %'
either_side 'R' red_wavelength_error '2.8 nm' '3.4 nm'
either_side 'reported SpO2' a 108.2 107.8 'red_wavelength_error = 0'
either_side 'reported pulse rate' rate_error '0.75 %' '0.92 %'

runs=20
began=$EPOCHREALTIME
for ((run = 0; run < runs; ++run)); do
  board_s=$("$oxirig" run "$plan" --station virtual --out "$work" --json 2>/dev/null | sed -n 's/^ "board_seconds": \(.*\),/\1/p')
done
awk -v runs=$runs -v board="$board_s" -v began="$began" -v ended="$EPOCHREALTIME" \
  'BEGIN { printf "\nOne run, with its reports: %.1f s of board time, %.0f times faster than real time\n", board, runs * board / (ended - began) }'
