#!/usr/bin/env bash
# Renders icon.png and logo.png from their sources in addon/artwork.
set -euo pipefail

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
# shellcheck source=scripts/lib.sh
source "$root/scripts/lib.sh"

have rsvg-convert || install_system_packages librsvg2-bin
for name in icon logo; do
	rsvg-convert --output "$root/$name.png" "$root/addon/artwork/$name.svg"
done
