#!/usr/bin/env bash
# installation_test.sh BUILD_TREE: installs that tree, moves the result, and uses it as a user and as a developer.
set -euo pipefail
tree=$1
source=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
folder=$(mktemp -d)
trap 'rm -rf "$folder"' EXIT
trap 'echo "Failed at line $LINENO: $BASH_COMMAND" >&2' ERR
cd "$folder"
unset OXIRIG_SHARE XDG_DATA_HOME

cmake --install "$tree" --prefix "$folder/first" >/dev/null
mv first prefix
prefix=$folder/prefix
export HOME=$folder

# Nothing may lead back to the checkout.
[[ -z $(find "$prefix" -type l) ]]
[[ -z $(grep -rlF -e "$source/" -e "$tree/" "$prefix" || true) ]]

prefix/bin/oxirig run light-to-time/production --station virtual --json >record.json
grep -qF "$prefix/share/oxirig/plans/light-to-time/production.toml" record.json
for file in share/oxirig/firmware/phantom.hex libexec/oxirig/oxirig-{sigrok,emulator} lib/udev/rules.d/60-oxirig.rules \
  lib/systemd/system/oxirig@.service share/bash-completion/completions/oxirig share/doc/oxirig/docs/install.md; do
  [[ -s $prefix/$file ]]
done
grep -q '^\.SS analyze' prefix/share/man/man1/oxirig.1

# The example, from its installed copy: its check passes and fails, and its driver switches.
cp -r prefix/share/doc/oxirig/examples/own-rig .
cmake -S own-rig -B build -G Ninja "-DCMAKE_PREFIX_PATH=$prefix" -DCMAKE_UNITY_BUILD=ON --log-level=WARNING >/dev/null
cmake --build build
build/bin/own-rig run own-rig/plan.toml --station virtual --verbose >passed.txt
grep -Eq 'red_on_pct +32\.' passed.txt
sed -i 's/"40 %"/"30 %"/' own-rig/plan.toml
build/bin/own-rig run own-rig/plan.toml --station virtual >failed.txt || (($? == 1))
grep -Eq 'FAIL .*red_on_pct' failed.txt
printf '[serial]\nport = "./unplugged"\n[power]\ndriver = "gpio"\nfile = "line"\n' >station.toml
echo 1 >line
build/bin/own-rig doctor --station station.toml >doctor.txt || (($? == 3))
grep -Eq '^ok +power' doctor.txt
[[ $(<line) == 0 ]]
