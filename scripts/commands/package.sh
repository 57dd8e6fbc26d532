# shellcheck shell=bash
# Build the Debian package, build/oxirig_VERSION_ARCHITECTURE.deb
need build package
configure build
compile build all
(cd build && cpack >&2)
ls "$PWD"/build/oxirig_*.deb
