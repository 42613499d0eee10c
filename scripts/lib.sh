# shellcheck shell=bash
# Shared by the install scripts. Source it; it needs no more than macOS's bash 3.2.

uv_version=0.13.15

cache=${LATCHKEY_CACHE:-${XDG_CACHE_HOME:-$HOME/.cache}/latchkey}
mkdir -p "$cache"
cache=$(cd "$cache" && pwd)

say() { printf '%s\n' "$*" >&2; }

die() {
	say "error: $*"
	exit 1
}

have() { command -v "$1" >/dev/null; }

# lock NAME holds the cache's lock of that name until the calling shell or subshell ends.
lock() {
	exec 9>"$cache/$1.lock"
	if have flock; then
		flock 9
	else
		perl -MFcntl=:flock -e 'open(my $f, ">&=", 9) or die $!; flock($f, LOCK_EX) or die $!'
	fi
}

# recipe_of FILE... prints a checksum of the files that decide what an install holds.
recipe_of() { cat "$@" | cksum; }

# is_current DIR RECIPE succeeds when DIR holds a finished install made by RECIPE.
is_current() { [[ -f $1/stamp && $(<"$1/stamp") == "$2" ]]; }

# install_system_packages PACKAGE... takes Debian's names.
install_system_packages() (
	local run=(env DEBIAN_FRONTEND=noninteractive)
	have apt-get || die "install your system's equivalent of these Debian packages, then try again: $*"
	if [[ $EUID -ne 0 ]]; then
		if ! have sudo || ! sudo true; then
			die "run this as root, then try again: apt-get install $*"
		fi
		run=(sudo "${run[@]}")
	fi
	lock apt
	say "Installing system packages: $*"
	"${run[@]}" apt-get -qq update >&2
	"${run[@]}" apt-get -qq -o DPkg::Lock::Timeout=600 install --no-install-recommends "$@" >&2
)

# use_uv puts the pinned uv first on PATH. It and the Pythons it downloads live in the cache.
use_uv() {
	local dir=$cache/uv-$uv_version
	(
		lock uv
		is_current "$dir" "$uv_version" && exit
		python3 -c 'import ensurepip' 2>/dev/null || install_system_packages python3-venv
		rm -rf "$dir"
		python3 -m venv "$dir/venv"
		"$dir/venv/bin/pip" install --quiet --disable-pip-version-check "uv==$uv_version" >&2
		mkdir "$dir/bin"
		ln -s ../venv/bin/uv "$dir/bin/uv"
		echo "$uv_version" >"$dir/stamp"
	)
	export PATH=$dir/bin:$PATH
	export UV_CACHE_DIR=$cache/uv-cache UV_PYTHON_INSTALL_DIR=$cache/uv-python UV_SYSTEM_CERTS=1
}
