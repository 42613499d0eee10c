#!/usr/bin/env bash
# Installs what test/release/dist needs to run the other architecture's program.
set -euo pipefail

# shellcheck source=scripts/lib.sh
source "$(dirname "${BASH_SOURCE[0]}")/lib.sh"

[[ $(uname) == Linux ]] || die "the archives run on Linux only"

if ! have qemu-aarch64-static || ! have qemu-x86_64-static; then install_system_packages qemu-user-static; fi
