#!/bin/bash
# Usage: sysroot.sh ARCHITECTURE DIRECTORY
# Unpacks the libraries that agdmm needs, for another Debian architecture, into DIRECTORY/root.
# apt keeps its state in DIRECTORY too, so this needs no privileges and leaves the system alone.
set -euo pipefail

architecture=$1
mkdir -p "$2"/{lists,archives}/partial "$2/root"
directory=$(realpath "$2")
touch "$directory/status"

apt=(apt-get -qq -o "APT::Architecture=$architecture" -o "APT::Architectures=$architecture"
    -o "Dir::State=$directory" -o "Dir::State::status=$directory/status" -o "Dir::Cache=$directory"
    -o Debug::NoLocking=true -o "APT::Sandbox::User=$(id -un)")
"${apt[@]}" update
"${apt[@]}" install --yes --download-only --no-install-recommends \
    libc6-dev libzmq3-dev libjansson-dev libopenblas-serial-dev zlib1g-dev libxxhash-dev libzip-dev
for package in "$directory"/archives/*.deb; do
    dpkg-deb --extract "$package" "$directory/root"
done

# Absolute links would lead out of the tree.
find "$directory/root" -type l -lname '/*' | while read -r link; do
    ln -sfn "$directory/root$(readlink "$link")" "$link"
done
