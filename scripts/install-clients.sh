#!/usr/bin/env bash
# Installs the Node packages of the real-client tests, unless they match the lock file already.
set -euo pipefail

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
# shellcheck source=scripts/lib.sh
source "$root/scripts/lib.sh"

have npm || install_system_packages nodejs npm
cd "$root/test/clients"
recipe=$(recipe_of package.json package-lock.json)

lock clients
if ! is_current node_modules "$recipe"; then
	npm ci --ignore-scripts --no-audit --no-fund >&2
	echo "$recipe" >node_modules/stamp
fi
