# shellcheck shell=bash
# Build build/bin/oxirig, or the named targets
need build
configure build
compile build "${@:-all}"
