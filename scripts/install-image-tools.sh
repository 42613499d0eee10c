#!/usr/bin/env bash
# Installs what test/release/image needs to build and run the add-on's image.
set -euo pipefail

# shellcheck source=scripts/lib.sh
source "$(dirname "${BASH_SOURCE[0]}")/lib.sh"

[[ $(uname) == Linux && $EUID -eq 0 ]] || die "the image test runs on Linux, as root"

missing=()
have buildah || missing+=(buildah)
have busybox || missing+=(busybox)
have s6-svscan || missing+=(s6)
have apparmor_parser || missing+=(apparmor)
((${#missing[@]} == 0)) || install_system_packages "${missing[@]}"
