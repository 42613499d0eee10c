#!/usr/bin/env bash
# Builds the release archives and their SHA256SUMS into dist.
# The same commit and the same Go give the same bytes, wherever and whenever it runs.
set -euo pipefail

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
# shellcheck source=scripts/lib.sh
source "$root/scripts/lib.sh"
cd "$root"

tar=$(command -v gtar || command -v tar)
[[ $("$tar" --version) == *GNU* ]] || die "install GNU tar, as tar or gtar, then try again"
version=$(sed -n 's/^version: "\{0,1\}\([^"]*\)"\{0,1\}$/\1/p' config.yaml)
[[ -n $version ]] || die "config.yaml has no version"
committed=$(git log -1 --format=%ct)

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
mkdir "$scratch/dist"
export LC_ALL=C

for arch in amd64 arm64; do
	name=latchkey-$version-linux-$arch
	say "Building $name"
	mkdir "$scratch/$name"
	target=(env CGO_ENABLED=0 GOOS=linux "GOARCH=$arch" GOAMD64=v1 GOARM64=v8.0)
	"${target[@]}" go build -trimpath -buildvcs=false -ldflags '-s -w' -o "$scratch/$name/latchkey" ./cmd/latchkey
	"${target[@]}" scripts/notices.sh >"$scratch/$name/NOTICES"
	# The manual comes too, so that the README's links work.
	git ls-files LICENSE README.md DOCS.md docs | "$tar" -c --files-from - | "$tar" -x -C "$scratch/$name"
	"$tar" -c -C "$scratch" --format=ustar --sort=name --mtime="@$committed" \
		--owner=0 --group=0 --numeric-owner --mode=u=rwX,go=rX,a-s "$name" |
		gzip -9 --no-name >"$scratch/dist/$name.tar.gz"
done

(cd "$scratch/dist" && sha256sum latchkey-* >SHA256SUMS)
rm -rf dist
mv "$scratch/dist" dist
cat dist/SHA256SUMS
