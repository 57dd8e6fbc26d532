# shellcheck shell=bash
# False rejects, escapes and diagnoses of the production plans other than light-to-time's.
for board in adaptive-tdc sample-hold lock-in four-phase black-box max30102 max30100 afe4490 led-adc; do
  build/bin/oxirig coverage "$board/production" --boards "${OXIRIG_GOOD_BOARDS:-200}"
  echo
done
