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

# Exactly the listed headers are installed, and they include no other.
interface=$source/packaging/interface.txt
mapfile -t headers < <(awk '/^(supported|kept|moved) / { print $2 }' "$interface" | sort)
diff <(printf '%s\n' "${headers[@]}") <(find prefix/include/oxirig -type f -printf '%P\n' | sort)
diff /dev/null <(grep -rhoP '^#include "\K(rig|drivers|fixtures|reports)/[^"]+' prefix/include | grep -vxFf <(printf '%s\n' "${headers[@]}"))
diff <(awk '$1 == "supported" { print $2 }' "$interface" | sort) <(grep -oP '\x60\K[\w/]+\.h(?=\x60)' "$source/docs/extending.md" | sort -u)

# The example as it was released, and a program that includes every header and links every target.
mkdir project
cp -r prefix/share/doc/oxirig/examples/own-rig .
cp -r "$source"/packaging/released/* project
printf '#include "%s"\n' "${headers[@]}" >project/everything.cpp
echo 'int main() { return oxirig::standard_toolkit().checks.empty(); }' >>project/everything.cpp
cat >project/CMakeLists.txt <<END
cmake_minimum_required(VERSION 3.25)
project(everything LANGUAGES C CXX)
find_package(oxirig 0.1 REQUIRED)
pkg_check_modules(inner REQUIRED IMPORTED_TARGET simavr libsigrok)
add_executable(everything everything.cpp)
target_link_libraries(everything PkgConfig::inner $(awk '$1 == "target" && $2 != "oxirig" { printf "oxirig::%s ", $2 }' "$interface"))
add_subdirectory(0.1)
END
build_project() {
  cmake -S "$1" -B "$2" -G Ninja "-DCMAKE_PREFIX_PATH=$prefix" -DCMAKE_UNITY_BUILD=ON --log-level=WARNING >/dev/null
  cmake --build "$2"
}
build_project project released
released/everything
released/0.1/bin/own-rig run project/0.1/plan.toml --station virtual --verbose | grep -E 'red_on_pct +32\.' >/dev/null

# The example's check passes and fails, and its driver switches.
build_project own-rig build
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
