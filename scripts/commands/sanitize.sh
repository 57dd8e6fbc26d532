# shellcheck shell=bash disable=SC2154
# Run the tests under ASan and UBSan, and the threaded ones under TSan (./dev sanitize [address|thread])
which=${1:-both}
if [[ ! $which =~ ^(both|address|thread)$ ]]; then
  echo "./dev sanitize: give 'address', 'thread' or nothing." >&2
  exit 2
fi
need build test sanitize
# Clang instruments this code in half the time that GCC takes. Warnings are the ordinary build's business.
clang=(-DCMAKE_C_COMPILER=clang-16 -DCMAKE_CXX_COMPILER=clang++-16 -DOXIRIG_WERROR=OFF)

# A sanitizer's usual exit code is 1, which a test of the program would take for a board that fails.
export ASAN_OPTIONS=exitcode=99 UBSAN_OPTIONS=exitcode=99:print_stacktrace=1 TSAN_OPTIONS=exitcode=99:halt_on_error=1

if [[ $which != thread ]]; then
  configure build-asan "${clang[@]}" -DOXIRIG_SANITIZE=address,undefined
  compile build-asan all oxirig_tests
  # These simulate minutes of board time, which takes ten times as long here. Shorter tests run the same code.
  long='Nightly.*:Recipes.*:*.MutantsAreCaught:*OnARealRecording:*KeepsItsCalibration*:*.NightlyMeasures*'
  GTEST_FILTER=-$long ctest --test-dir build-asan --output-on-failure --no-tests=error -j "$jobs"
fi
if [[ $which != address ]]; then
  configure build-tsan "${clang[@]}" -DOXIRIG_SANITIZE=thread
  compile build-tsan oxirig_thread_tests
  # This TSan cannot start where the kernel randomises 32 bits of an address. A container may forbid setarch.
  fixed_addresses=(setarch -R)
  setarch -R true 2>/dev/null || fixed_addresses=()
  "${fixed_addresses[@]}" ctest --test-dir build-tsan --output-on-failure --no-tests=error -j "$jobs" -L threads
fi
