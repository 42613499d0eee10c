#!/usr/bin/env bash
# Installs Node-RED and the Python clients that test/clients/pins lists into the
# cache, unless they are there, and prints their folder.
set -euo pipefail

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
# shellcheck source=scripts/lib.sh
source "$root/scripts/lib.sh"

pins=$root/test/clients/pins
recipe=$(recipe_of "$root/scripts/install-apps.sh" "$pins"/*.json "$pins"/*.txt)
dir=$cache/apps-${recipe%% *}

install_apps() {
	local python list name
	say "Installing Node-RED and the Python clients into $dir"
	# AppDaemon stops at Python 3.13, where homeassistant-cli starts. The oldest Core has that one.
	python=$("$root/scripts/install-core.sh" oldest)
	have npm || install_system_packages nodejs npm
	use_uv
	rm -rf "$dir"
	mkdir -p "$dir/node-red"
	cd "$dir"
	for list in "$pins"/*.txt; do
		name=$(basename "$list" .txt)
		uv venv --quiet --no-project --python "$python" "$name"
		VIRTUAL_ENV=$dir/$name uv pip install --quiet --no-deps --requirement "$list"
	done
	cp "$pins"/{package.json,package-lock.json,.npmrc} node-red
	(cd node-red && npm ci --ignore-scripts --no-audit --no-fund)
	echo "$recipe" >stamp
}

lock apps
is_current "$dir" "$recipe" || install_apps >&2
echo "$dir"
