#!/usr/bin/env bash
# Usage: scripts/install-core.sh [RELEASE]
# Installs Home Assistant Core into the cache, unless it is there, and prints the path of its Python.
# RELEASE is a number or "oldest". It defaults to LATCHKEY_CORE_VERSION, and then to the current one.
set -euo pipefail

scripts=$(cd "$(dirname "${BASH_SOURCE[0]}")" && pwd)
# shellcheck source=scripts/lib.sh
source "$scripts/lib.sh"

current_core=2026.12.2
oldest_core=2026.2.3

version=${1:-${LATCHKEY_CORE_VERSION:-$current_core}}
if [[ $version == oldest ]]; then version=$oldest_core; fi
[[ $version =~ ^([0-9]{4})\.([0-9]{1,2})\.[0-9a-z]+$ ]] ||
	die "LATCHKEY_CORE_VERSION must be \"oldest\" or a release such as $current_core, not \"$version\""
if ((BASH_REMATCH[1] * 100 + 10#${BASH_REMATCH[2]} >= 202603)); then
	python_series=3.14 python_range='>=3.14.2,<3.15'
else
	python_series=3.13 python_range='>=3.13.2,<3.14'
fi

# Each recipe has a folder of its own, so a new one never pulls files from under a running Core.
recipe=$(recipe_of "$scripts"/{install-core.sh,lib.sh,core_requirements.py})
dir=$cache/core-$version-${recipe%% *}

# choose_python sets $python to one with its headers, since one of Core's packages compiles.
choose_python() {
	if have micromamba; then
		MAMBA_ROOT_PREFIX=$cache/mamba micromamba create --quiet --yes --prefix "$dir/python" \
			--override-channels --channel conda-forge "python$python_range" ||
			die "micromamba could not install Python $python_range, which Core $version needs"
		python=$dir/python/bin/python$python_series
	else
		uv python install --no-bin "$python_range" ||
			die "uv could not download Python $python_range, which Core $version needs; micromamba is another way to get it"
		python=$(uv python find --system --no-project --managed-python "$python_range")
	fi
}

install_core() {
	local python constraints
	say "Installing Home Assistant Core $version into $dir"
	have g++ || install_system_packages g++
	use_uv
	rm -rf "$dir"
	mkdir "$dir"
	cd "$dir"
	choose_python

	uv venv --quiet --no-project --python "$python" venv
	export VIRTUAL_ENV=$dir/venv
	uv pip install --quiet "homeassistant==$version"
	venv/bin/python "$scripts/core_requirements.py" >requirements.txt
	constraints=venv/lib/python$python_series/site-packages/homeassistant/package_constraints.txt
	uv pip install --quiet --constraint "$constraints" --requirement requirements.txt
	echo "$recipe" >stamp
}

lock "core-$version"
is_current "$dir" "$recipe" || install_core >&2
echo "$dir/venv/bin/python"
