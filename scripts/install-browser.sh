#!/usr/bin/env bash
# Installs what the browser tests need: Chromium, unless one is on PATH or in CHROMIUM, and Playwright.
set -euo pipefail

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
# shellcheck source=scripts/lib.sh
source "$root/scripts/lib.sh"

if [[ -z ${CHROMIUM:-} ]] && ! have chromium && ! have chromium-browser && ! have google-chrome; then
	install_system_packages chromium fonts-roboto-unhinted
fi
"$root/scripts/install-clients.sh" test/browser
