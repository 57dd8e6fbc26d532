# shellcheck shell=bash
# Every mutant of the reference firmware against the nightly plan, and of the reference RTL against production.
need test
scripts/mutants.sh build/bin/oxirig avr light-to-time/nightly
scripts/mutants.sh build/bin/oxirig rtl light-to-time/production
