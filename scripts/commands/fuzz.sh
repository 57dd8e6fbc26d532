# shellcheck shell=bash disable=SC2154
# Fuzz every parser, or the named ones, for FUZZ_SECONDS each (FUZZ_SECONDS=600 ./dev fuzz capture)
need build fuzz
shopt -s nullglob globstar
declare -A source_of
for source in {rig,drivers,fixtures,reports}/**/*_fuzz.cpp; do source_of[$(basename "$source" _fuzz.cpp)]=$source; done
(($# > 0)) || set -- "${!source_of[@]}"
for name in "$@"; do
  if [[ ! -v source_of[$name] ]]; then
    echo "./dev fuzz: there is no fuzzer '$name'. There are: ${!source_of[*]}" >&2
    exit 2
  fi
done

configure build-fuzz -DCMAKE_C_COMPILER=clang-16 -DCMAKE_CXX_COMPILER=clang++-16 -DOXIRIG_WERROR=OFF \
  -DCMAKE_BUILD_TYPE=Fuzz -DCMAKE_CXX_FLAGS=-O1 -DOXIRIG_TESTS=OFF -DOXIRIG_SANITIZE=fuzzer-no-link,address,undefined
compile build-fuzz light-to-time-avr_firmware "${@/%/_fuzz}"

# A fuzzer's comments name its first inputs, "// Seeds: PATTERN...", and may set "// Longest input: BYTES".
# A seed that is longer gives only its start.
fuzz_one() {
  local name=$1 folder=build-fuzz/runs/$1 longest patterns pattern seed
  mkdir -p "$folder/corpus"
  rm -f "$folder/failed"
  longest=$(sed -n 's|^// Longest input: ||p' "${source_of[$name]}")
  read -ra patterns < <(sed -n 's|^// Seeds: ||p' "${source_of[$name]}" | tr '\n' ' ' && echo)
  for pattern in "${patterns[@]}"; do
    while read -r seed; do
      head -c "${longest:-8192}" "$seed" >"$folder/corpus/seed${seed//[\/.]/-}"
    done < <(compgen -G "$pattern")
  done
  # Quick inputs are preferred, or the few slow ones would take all the time.
  if "build-fuzz/bin/${name}_fuzz" "$folder/corpus" "-max_total_time=${FUZZ_SECONDS:-20}" "-max_len=${longest:-8192}" \
    -entropic_scale_per_exec_time=1 -timeout=10 -print_funcs=0 -rss_limit_mb=1024 -malloc_limit_mb=256 \
    "-artifact_prefix=$folder/" >"$folder/log" 2>&1; then
    printf '%-12s %s\n' "$name" "$(tail -n 1 "$folder/log")"
  else
    touch "$folder/failed"
    grep -v '^#[0-9]' "$folder/log" | tail -n 60
  fi
}

export ASAN_OPTIONS=allow_addr2line=1:external_symbolizer_path=/usr/bin/addr2line UBSAN_OPTIONS=print_stacktrace=1
for name in "$@"; do
  (($(jobs -rp | wc -l) < jobs)) || wait -n
  fuzz_one "$name" &
done
wait
failed=()
for name in "$@"; do
  [[ ! -e build-fuzz/runs/$name/failed ]] || failed+=("$name")
done
if ((${#failed[@]} > 0)); then
  echo "Findings in: ${failed[*]}. The inputs are in build-fuzz/runs/; mend each, and keep it as a test." >&2
  exit 1
fi
