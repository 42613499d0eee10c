#!/usr/bin/env bash
# Builds Mailpit, the SMTP server of the mail tests, unless the cache has it. Prints the program's path.
set -euo pipefail

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
# shellcheck source=scripts/lib.sh
source "$root/scripts/lib.sh"

version=v1.33.1
dir=$cache/mailpit-$version

lock mailpit
if ! is_current "$dir" "$version"; then
	say "Building Mailpit $version"
	GOBIN=$dir CGO_ENABLED=0 GOFLAGS='' go install "github.com/axllent/mailpit@$version" >&2
	echo "$version" >"$dir/stamp"
fi
echo "$dir/mailpit"
