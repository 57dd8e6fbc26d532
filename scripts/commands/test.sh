# shellcheck shell=bash disable=SC2154
# Build and run all tests, or those of the named libraries (./dev test signal config)
need build test
configure build
chosen=()
if (($# > 0)); then
  compile build "${@/%/_test}"
  chosen=(-R "^($(IFS='|' && echo "$*"))\$")
else
  compile build all oxirig_tests
fi
rm -rf build/test-results
ctest --test-dir build --output-on-failure -j "$jobs" "${chosen[@]}"

skipped=$(jq -r '.testsuites[].testsuite[] | select(.result == "SKIPPED") | "  \(.classname).\(.name)"' build/test-results/*.json)
if [[ -n $skipped && -d ../shared/data ]]; then
  printf '\n../shared/data is there, so nothing may be skipped. These were:\n%s\n' "$skipped" >&2
  exit 1
elif [[ -n $skipped ]]; then
  printf '\nSkipped, as they read captures and recordings from ../shared/data, which is missing:\n%s\n' "$skipped"
fi
