#!/usr/bin/env bash
# For git bisect run: builds this commit and says whether it has the regression.
#
#   git bisect run bisect.sh BASELINE IMAGE BUILD_COMMAND...
baseline=$1 image=$2
shift 2
plan=${PLAN:-light-to-time/nightly} station=${STATION:-virtual-avr}

rm -f "$image" # or a build that makes nothing would test the last commit's image
"$@" || exit 125
oxirig run "$plan" --station "$station" --firmware "$image" --baseline "$baseline" --on-failure stop
case $? in
  0) exit 0 ;;     # good
  1) exit 1 ;;     # bad
  130) exit 130 ;; # stopped by a person, which ends the bisection
  *) exit 125 ;;   # a rig error or an unusable image says nothing about this commit: skip it
esac
