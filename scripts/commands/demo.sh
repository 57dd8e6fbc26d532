# shellcheck shell=bash
# Build, then test one good and one faulty virtual board
need build
configure build
compile build oxirig

out=build/demo
demo_run() {
  local wanted=$1 status=0
  shift
  printf '\n$ oxirig run light-to-time/production --station virtual %s\n\n' "$*"
  XDG_DATA_HOME=$PWD/$out build/bin/oxirig run light-to-time/production --station virtual --out "$out" "$@" || status=$?
  if ((status != wanted)); then
    echo "The demo expected exit code $wanted, and got $status." >&2
    exit 1
  fi
}
demo_run 0 --serial GOOD-1
demo_run 1 --serial FAULTY-1 --fault one-overlap
printf '\nThe good board passed and the faulty one failed, as they should.\nOpen report.html in either folder under %s\n' "$PWD/$out"
