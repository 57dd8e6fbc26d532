# shellcheck shell=bash
# False rejects, escapes and diagnoses of the production plans other than light-to-time's.
for board in adaptive-tdc sample-hold lock-in four-phase black-box; do
  build/bin/oxirig coverage "$board/production" --boards "${OXIRIG_GOOD_BOARDS:-200}"
  echo
done
