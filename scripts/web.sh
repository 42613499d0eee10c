#!/usr/bin/env bash
# Usage: scripts/web.sh [build|types|check|format|packages]
#   build     makes the API's types and web/dist (the default)
#   types     makes only the types
#   check     runs tsc, ESLint and Prettier, and fails if the types or web/dist are stale
#   format    lets Prettier rewrite the source
#   packages  prints the folder of each package that the panel imports
set -euo pipefail

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
# shellcheck source=scripts/lib.sh
source "$root/scripts/lib.sh"
cd "$root/web"

types=src/api/schema.d.ts
formatted=(src ../test/browser/{.,harness}/*.js)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
PATH=$root/web/node_modules/.bin:$PATH

install_packages() (
	have npm || install_system_packages nodejs npm
	recipe=$(recipe_of package.json package-lock.json)
	lock web
	is_current node_modules "$recipe" && exit
	npm ci --ignore-scripts --no-audit --no-fund >&2
	# One of ESLint's modules ships a Go package, which ./... would otherwise find.
	echo "module node_modules" >node_modules/go.mod
	echo "$recipe" >node_modules/stamp
)

# make_types FILE
make_types() {
	go run ../scripts/openapi >"$scratch/openapi.json"
	openapi-typescript "$scratch/openapi.json" --default-non-nullable=false --output "$1" >/dev/null
}

# make_dist DIR
make_dist() { NODE_ENV=production vite build --logLevel warn --emptyOutDir --outDir "$1"; }

install_packages
case ${1:-build} in
build)
	make_types "$types"
	make_dist dist
	;;
types) make_types "$types" ;;
format) prettier --log-level warn --config .prettierrc --write "${formatted[@]}" ;;
packages) npm ls --package-lock-only --omit=dev --all --parseable | grep /node_modules/ ;;
check)
	make_types "$scratch/types"
	cmp -s "$scratch/types" "$types" || die "web/$types is stale: run make web"
	make_dist "$scratch/dist"
	diff -rq "$scratch/dist" dist >&2 || die "web/dist is stale: run make web"
	tsc
	eslint --max-warnings 0 src
	prettier --log-level warn --config .prettierrc --check "${formatted[@]}" || die "run scripts/web.sh format"
	;;
*) die "no task is named \"$1\"; choose from build, types, check, format and packages" ;;
esac
