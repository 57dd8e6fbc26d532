#!/usr/bin/env bash
# Writes the two waveforms that light-to-time/nightly plays. They are made up, not recorded from a person.
set -euo pipefail
folder=$(dirname "${BASH_SOURCE[0]}")/../testcases/light-to-time/recordings

# synthesise NAME R BPM EARLY_BEAT: 24 beats at 50 Hz. Breathing moves their rate and height, and the baseline.
# Beat number EARLY_BEAT (0 for none) comes early and weak, and is followed by a pause.
synthesise() {
  awk -v ratio="$2" -v bpm="$3" -v early="$4" '
    function wave(t, rise) { return t <= 0 ? 0 : (t / rise) ^ 3 * exp(3 - 3 * t / rise) }
    BEGIN {
      print "# SYNTHESISED by scripts/synthesise_recordings.sh; not a recording of a person"
      print "time (ms),red,ir"
      breath = 2 * 3.14159265 / 4
      for (beat = -2; beat <= 24; beat++) {
        start[beat] = (beat - (early && beat == early ? 0.25 : 0)) * 60 / bpm
        start[beat] += 0.03 * sin(breath * start[beat])
        height[beat] = (early && beat == early ? 0.7 : 1) * (1 + 0.08 * cos(breath * start[beat]))
      }
      for (i = 0; i / 50 < start[24]; i++) {
        t = i / 50
        blood = 0.06 * sin(breath * t + 1)
        for (beat = -2; beat <= 24; beat++)
          blood += height[beat] * (wave(t - start[beat], 0.13) + 0.3 * wave(t - start[beat] - 0.27, 0.12))
        printf "%d,%.0f,%.0f\n", 20 * i, 90000 * (1 - 0.02 * ratio * blood), 120000 * (1 - 0.02 * blood)
      }
    }' >"$folder/$1.csv"
}

synthesise synthesised-resting 0.52 72 0
synthesise synthesised-early-beat 0.80 90 12
