#!/usr/bin/env bash
# Installs Home Assistant Core into the cache, unless it is there, and prints the path of its Python.
# LATCHKEY_CORE_VERSION picks the release.
set -euo pipefail

scripts=$(cd "$(dirname "${BASH_SOURCE[0]}")" && pwd)
# shellcheck source=scripts/lib.sh
source "$scripts/lib.sh"

version=${LATCHKEY_CORE_VERSION:-2026.2.3}
[[ $version =~ ^([0-9]{4})\.([0-9]{1,2})\.[0-9a-z]+$ ]] ||
	die "LATCHKEY_CORE_VERSION must name a release such as 2026.2.3, not \"$version\""
if ((BASH_REMATCH[1] * 100 + 10#${BASH_REMATCH[2]} >= 202603)); then
	python_series=3.14 python_range='>=3.14.2,<3.15'
else
	python_series=3.13 python_range='>=3.13.2,<3.14'
fi

# Each recipe has a folder of its own, so a new one never pulls files from under a running Core.
recipe=$(recipe_of "$scripts"/{install-core.sh,lib.sh,core_requirements.py})
dir=$cache/core-$version-${recipe%% *}

is_debian_12() {
	grep -qsx 'ID=debian' /etc/os-release && grep -qsx 'VERSION_ID="12"' /etc/os-release
}

# One of Core's packages compiles, so a Python without its headers will not do.
find_python() {
	python=$(uv python find --system --no-project --no-python-downloads "$python_range" 2>/dev/null) &&
		[[ -f $("$python" -c 'import sysconfig; print(sysconfig.get_path("include"))')/Python.h ]]
}

# Debian 12 has no Python that is new enough. Debian 13's runs there with its own loader and libraries.
unpack_debian_python() {
	local tree=$dir/debian mode=chrootless loader libraries
	if ! have mmdebstrap || ! have patchelf; then
		install_system_packages mmdebstrap patchelf debian-archive-keyring
	fi
	if [[ $EUID -eq 0 ]]; then mode=root; fi
	mmdebstrap --quiet --mode="$mode" --variant=extract \
		--include=python3.13,libpython3.13-dev,libstdc++6 trixie "$tree"

	python=$tree/usr/bin/python3.13
	libraries=$tree/usr/lib/$(g++ -print-multiarch)
	loader=$(basename "$(patchelf --print-interpreter "$python")")
	patchelf --set-interpreter "$libraries/$loader" "$python"
	patchelf --force-rpath --set-rpath "$libraries" "$python"
	export CPPFLAGS="-idirafter $tree/usr/include ${CPPFLAGS:-}"
}

choose_python() {
	if find_python; then
		return
	elif [[ $python_series == 3.13 ]] && is_debian_12; then
		unpack_debian_python
	else
		uv python install --no-bin "$python_range" ||
			die "Core $version needs Python $python_range with its headers; install that, then try again"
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
