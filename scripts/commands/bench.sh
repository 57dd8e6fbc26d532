# shellcheck shell=bash disable=SC2154
# Run all benchmarks, or the named ones (./dev bench analyze signal); use a quiet machine
need build bench
configure build

# A benchmark is scripts/benchmarks/NAME.sh, or the *_bench.cpp files of the library NAME.
mapfile -t known < <({
  find scripts/benchmarks -name '*.sh' -printf '%f\n' | sed 's/\.sh$//'
  ninja -C build -t targets all | sed -n 's|^benchmarks/\(.*\)_bench: .*|\1|p'
} | sort -u)
(($# > 0)) || set -- "${known[@]}"
for name in "$@"; do
  if [[ " ${known[*]} " != *" $name "* ]]; then
    echo "./dev bench: there is no benchmark '$name'. There are: ${known[*]}" >&2
    exit 2
  fi
done

compile build all
echo "$(nproc) cores of$(sed -n '/^model name/{s/[^:]*://p;q}' /proc/cpuinfo), load $(cut -d' ' -f1 /proc/loadavg)"
for name in "$@"; do
  printf '\n== %s\n' "$name"
  if [[ -f scripts/benchmarks/$name.sh ]]; then
    # A subshell, so that a script has the functions of common.sh and its own traps.
    # shellcheck source=/dev/null
    (source "scripts/benchmarks/$name.sh")
  else
    compile build "${name}_bench"
    "build/benchmarks/${name}_bench"
  fi
done
