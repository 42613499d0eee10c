#!/usr/bin/env bash
# Usage: scripts/install-clients.sh [FOLDER]...
# Installs the Node packages of the tests in these folders, or in all, unless they match the lock file already.
set -euo pipefail

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
# shellcheck source=scripts/lib.sh
source "$root/scripts/lib.sh"

have npm || install_system_packages nodejs npm
cd "$root"
if (($# == 0)); then
	locks=(test/*/package-lock.json test/*/*/package-lock.json)
	for file in "${locks[@]}"; do
		# The apps' pins have a lock file too, which install-apps.sh installs.
		[[ $file == */pins/* || $file == */node_modules/* ]] || set -- "$@" "${file%/*}"
	done
fi

lock clients
for folder; do
	cd "$root/$folder"
	recipe=$(recipe_of package.json package-lock.json)
	if ! is_current node_modules "$recipe"; then
		npm ci --ignore-scripts --no-audit --no-fund >&2
		echo "$recipe" >node_modules/stamp
	fi
done
