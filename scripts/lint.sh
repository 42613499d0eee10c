#!/usr/bin/env bash
# Usage: scripts/lint.sh [names|shell|workflows|python|js|web|go]...
# Runs the named checks, or all of them, and installs their pinned linters into the cache.
# PKG narrows the Go check.
set -euo pipefail

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
# shellcheck source=scripts/lib.sh
source "$root/scripts/lib.sh"
cd "$root"

golangci_version=v2.15.0
actionlint_version=v1.7.12

# sources PATHSPEC... lists the files that git tracks or would add.
sources() {
	local file
	git -c core.quotePath=false ls-files --cached --others --exclude-standard -- "$@" | while read -r file; do
		if [[ -f $file ]]; then echo "$file"; fi
	done
}

# with_files COMMAND... runs the command on the files that standard input names, if there are any.
with_files() {
	local file files=()
	while read -r file; do files+=("$file"); done
	((${#files[@]} == 0)) || "$@" "${files[@]}"
}

# ensure NAME RECIPE has install_NAME fill the folder $tools, unless that is done.
ensure() {
	tools=$cache/$1-$(cksum <<<"$2" | cut -d' ' -f1)
	(
		lock "$1"
		is_current "$tools" "$2" && exit
		say "Installing $1 into $tools"
		rm -rf "$tools"
		mkdir "$tools"
		"install_$1" >&2
		echo "$2" >"$tools/stamp"
	)
}

install_golangci() {
	GOBIN=$tools go install "github.com/golangci/golangci-lint/v2/cmd/golangci-lint@$golangci_version"
}

install_actionlint() {
	GOBIN=$tools go install "github.com/rhysd/actionlint/cmd/actionlint@$actionlint_version"
}

install_python_linters() {
	use_uv
	uv venv --quiet --no-project --python '>=3.11' "$tools/venv"
	uv pip install --quiet --python "$tools/venv" --requirement tools/requirements.txt
}

# ESLint stays out of the checkout, where ./... would find the Go package that one of its modules ships.
install_eslint() {
	have npm || install_system_packages nodejs npm
	cp tools/{package.json,package-lock.json,eslint.config.mjs} "$tools"
	npm ci --prefix "$tools" --ignore-scripts --no-audit --no-fund
}

lint_names() {
	if sources | grep -E '(^|/)(config|build)\.(.*\.)?(ya?ml|json)$' | grep -vxE '(config|build)\.yaml'; then
		die "rename the files above: the Supervisor would take them for an add-on's own"
	fi
	if sources '*package-lock.json' | with_files grep -l '"resolved": "http' | grep .; then
		die "the lock files above name a registry: set omit-lockfile-registry-resolved in .npmrc"
	fi
}

lint_shell() {
	local file
	ensure python_linters "$(recipe_of tools/requirements.txt)"
	sources | while read -r file; do
		if [[ $file == *.sh ]] || head -n 1 "$file" | grep -qE '^#!.*[/ ](sh|bash|bashio)( |$)'; then
			echo "$file"
		fi
	done | with_files "$tools/venv/bin/shellcheck" --external-sources
}

lint_workflows() {
	local shellcheck
	ensure python_linters "$(recipe_of tools/requirements.txt)"
	shellcheck=$tools/venv/bin/shellcheck
	ensure actionlint "$actionlint_version"
	sources '.github/workflows/*' | with_files "$tools/actionlint" -shellcheck "$shellcheck"
}

lint_python() {
	ensure python_linters "$(recipe_of tools/requirements.txt)"
	sources '*.py' | with_files "$tools/venv/bin/ruff" check --no-cache --quiet
	sources '*.py' | with_files "$tools/venv/bin/ruff" format --no-cache --quiet --diff
	sources '*.py' ':!:*_test.py' ':!:*/test_*.py' ':!:test/clients' |
		with_files "$tools/venv/bin/mypy" --config-file tools/mypy.ini --cache-dir "$tools/mypy-cache"
}

lint_js() {
	ensure eslint "$(recipe_of tools/{package.json,package-lock.json,eslint.config.mjs})"
	sources '*.js' '*.mjs' '*.cjs' ':!:web' |
		with_files "$tools/node_modules/.bin/eslint" --config "$tools/eslint.config.mjs" --max-warnings 0
}

lint_web() { scripts/web.sh check; }

lint_go() {
	local packages
	read -ra packages <<<"${PKG:-./...}"
	ensure golangci "$golangci_version $(go env GOVERSION)"
	"$tools/golangci-lint" run --build-tags image,dist "${packages[@]}"
}

if (($# == 0)); then set -- names shell workflows python js web go; fi

# Every check runs, so that one pass shows all faults. Testing a check's status
# with "if" or "||" would switch off "set -e" inside it.
failed=
for check; do
	declare -F "lint_$check" >/dev/null || die "no check is named \"$check\"; choose from names, shell, workflows, python, js, web and go"
	say "lint: $check"
	set +e
	(
		set -e
		"lint_$check"
	)
	status=$?
	set -e
	if ((status != 0)); then failed+=" $check"; fi
done
[[ -z $failed ]] || die "lint failed:$failed"
