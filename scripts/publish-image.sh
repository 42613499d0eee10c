#!/usr/bin/env bash
# Usage: scripts/publish-image.sh aarch64|amd64
# The release workflow's work: builds the add-on's image with its NOTICES, and pushes
# it under the name of GITHUB_REPOSITORY. GITHUB_REF_NAME is the release's tag.
set -euo pipefail

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
# shellcheck source=scripts/lib.sh
source "$root/scripts/lib.sh"
cd "$root"

arch=${1:-}
case $arch in
aarch64) goarch=arm64 ;;
amd64) goarch=amd64 ;;
*) die "name an architecture: aarch64 or amd64" ;;
esac
: "${GITHUB_REPOSITORY:?}" "${GITHUB_REF_NAME:?}" "${GITHUB_SERVER_URL:?}"

# The Supervisor pulls the tag that config.yaml names, and no other.
version=$(sed -n 's/^version: *//p' config.yaml | tr -d '"')
[[ $GITHUB_REF_NAME == "v$version" ]] || die "the tag is $GITHUB_REF_NAME, and config.yaml has version $version: tag it v$version"
# A registry's names are in lower case, and GitHub's need not be.
name=ghcr.io/$(tr '[:upper:]' '[:lower:]' <<<"$GITHUB_REPOSITORY")
image=$name-$arch:$version

trap 'rm -f NOTICES' EXIT
CGO_ENABLED=0 GOOS=linux GOARCH=$goarch scripts/notices.sh >NOTICES
docker build --platform "linux/$goarch" --tag "$image" \
	--build-arg "BUILD_FROM=$(sed -n "s/^ *$arch: //p" build.yaml)" \
	--label io.hass.type=addon --label "io.hass.arch=$arch" --label "io.hass.version=$version" \
	--label "org.opencontainers.image.version=$version" \
	--label "org.opencontainers.image.source=$GITHUB_SERVER_URL/$GITHUB_REPOSITORY" .
docker push "$image"
say "Published $image. For the add-on to use it, config.yaml needs the line: image: $name-{arch}"
