#!/usr/bin/env bash
# Installs the load generator of the benchmark.
set -euo pipefail

# shellcheck source=scripts/lib.sh
source "$(dirname "${BASH_SOURCE[0]}")/lib.sh"

[[ $(uname) == Linux ]] || die "the benchmark runs on Linux only"

have wrk || install_system_packages wrk
