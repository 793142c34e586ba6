#!/bin/sh
# Unpacks Debian's source package $1 into the folder $2, leaving apt's own settings and lists alone.
set -eu
package=$1
folder=$2
[ ! -d "$folder" ] || exit 0

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
mkdir -p "$work/etc" "$work/lists/partial" "$work/cache/archives/partial" "$(dirname "$folder")"
if [ -f /etc/apt/sources.list.d/debian.sources ]; then
  sed 's/^Types:.*/Types: deb-src/' /etc/apt/sources.list.d/debian.sources >"$work/etc/source.sources"
else
  sed -n 's/^deb /deb-src /p' /etc/apt/sources.list >"$work/etc/source.list"
fi

private_apt() {
  apt-get -qq -o Dir::Etc::SourceList=/dev/null -o "Dir::Etc::SourceParts=$work/etc" \
    -o "Dir::State::Lists=$work/lists" -o "Dir::Cache=$work/cache" \
    -o "APT::Sandbox::User=$(id -un)" "$@"
}
cd "$work"
private_apt update
private_apt source --download-only "$package" >/dev/null
dpkg-source --no-check --no-copy -q -x ./*.dsc unpacked
mv unpacked "$folder"
