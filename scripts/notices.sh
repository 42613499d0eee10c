#!/usr/bin/env bash
# Prints the licences and notices of all that the program holds: Go, the linked
# modules, the panel's packages and Swagger UI. GOOS and GOARCH choose the program.
# A part with no licence file is an error.
set -euo pipefail

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
# shellcheck source=scripts/lib.sh
source "$root/scripts/lib.sh"
cd "$root"
export LC_ALL=C

heading() { printf '\n======== %s\n\n' "$1"; }

# notices_in DIR lists the folder's own licence files.
notices_in() {
	find "$1/" -maxdepth 1 -type f ! -name '*.go' \
		\( -iname 'licen[cs]e*' -o -iname 'copying*' -o -iname 'notice*' -o -name PATENTS -o -name AUTHORS \) -exec basename {} \; | sort
}

# print_folder TITLE DIR
print_folder() {
	local file
	notices_in "$2" | while read -r file; do
		heading "$1: $file"
		cat "$2/$file"
	done
}

# print_part TITLE DIR
print_part() {
	[[ $(notices_in "$2") =~ [Ll][Ii][Cc][Ee][Nn]|COPYING ]] || die "$1 has no licence file in $2"
	print_folder "$@"
}

# A linked package may have a licence of its own, besides its module's.
print_modules() {
	local kind title dir
	go list -deps -f '{{with .Module}}{{if not .Main}}part|{{.Path}} {{.Version}}|{{.Dir}}
{{if ne .Dir $.Dir}}folder|{{$.ImportPath}} {{.Version}}|{{$.Dir}}{{end}}{{end}}{{end}}' ./cmd/latchkey |
		grep . | sort -u -t'|' -k2 | while IFS='|' read -r kind title dir; do
		"print_$kind" "$title" "$dir"
	done
}

print_panel() {
	local dir
	scripts/web.sh packages | sort | while read -r dir; do
		print_part "${dir##*/node_modules/} (npm)" "$dir"
	done
	# Only Vite's own page loader is in the bundle, and none of the tools that its licence file goes on to list.
	heading "vite (npm): LICENSE.md"
	sed '/^# Licenses of bundled dependencies/,$d' web/node_modules/vite/LICENSE.md
}

# The Go module has Swagger UI without its notices, so they come from npm's package of the same bundle.
print_swagger_ui() {
	local module version dir bundle=swagger-ui-bundle.js
	module=$(go list -m -f '{{.Dir}}' github.com/swaggest/swgui)
	version=$(sed -n 's/^SWAGGER_UI_VERSION_V5 := v//p' "$module/Makefile")
	dir=$cache/swagger-ui-$version
	(
		lock swagger-ui
		is_current "$dir" "$version" && exit
		mkdir -p "$dir"
		cd "$dir"
		archive=$(npm pack --loglevel error --ignore-scripts "swagger-ui-dist@$version")
		tar -xzf "$archive" --strip-components 1
		echo "$version" >stamp
	)
	gzip -dc "$module/v5/static/$bundle.gz" | cmp -s - "$dir/$bundle" || die "swagger-ui-dist $version is not the bundle in $module"
	print_part "Swagger UI $version" "$dir"
	heading "Swagger UI $version: $bundle.LICENSE.txt"
	cat "$dir/$bundle.LICENSE.txt"
}

echo "Latchkey includes the work below, under these terms. Its own licence is in LICENSE."
print_part "Go $(go env GOVERSION)" "$(go env GOROOT)"
print_modules
print_panel
print_swagger_ui
