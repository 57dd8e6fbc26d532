# shellcheck shell=bash disable=SC2154
# Build and run all tests, or those of the named libraries (./dev test signal config)
need build test
configure build
if (($# > 0)); then
  compile build "${@/%/_test}"
  ctest --test-dir build --output-on-failure -j "$jobs" -R "^($(IFS='|' && echo "$*"))\$"
else
  compile build all oxirig_tests
  ctest --test-dir build --output-on-failure -j "$jobs"
fi
