# Narrow a run with, for example: make test PKG=./internal/policy TESTFLAGS='-run Selector'
PKG ?= ./...
TESTFLAGS ?=
BENCHFLAGS ?=

# The suites that compare with Core or guard access.
OLDEST_PKG ?= $(addprefix ./test/,harness/fixture home/... identity/consent runtime/resilience clients)

.PHONY: build web dist check test test-oldest test-deps test-image test-dist bench lint

build:
	CGO_ENABLED=0 go build -trimpath -o bin/latchkey ./cmd/latchkey

# web/dist is committed, so that build needs no Node.
web:
	scripts/web.sh build

dist:
	scripts/dist.sh

# The tests that need only Go. They wait more than they compute, so more run at once than there are cores.
check:
	go test -tags quick -ldflags=-s -count=1 -p 4 -parallel 8 -timeout 5m $(TESTFLAGS) $(PKG)

# Go's test cache cannot see Core or the Node clients, hence -count=1.
test: test-deps
	go test -race -count=1 -timeout 40m $(TESTFLAGS) $(PKG)

test-oldest:
	LATCHKEY_CORE_VERSION=oldest $(MAKE) test PKG='$(OLDEST_PKG)'

test-deps:
	scripts/install-core.sh >/dev/null
	scripts/install-clients.sh
	scripts/install-browser.sh
	[ "$$(uname)" != Linux ] || scripts/install-wrk.sh

test-image:
	scripts/install-image-tools.sh
	go test -tags image -count=1 -timeout 40m $(TESTFLAGS) ./test/release/image

test-dist: dist
	scripts/install-emulator.sh
	scripts/install-browser.sh
	go test -tags dist -count=1 -timeout 40m $(TESTFLAGS) ./test/release/dist

bench:
	scripts/install-core.sh >/dev/null
	scripts/install-wrk.sh
	go run ./bench $(BENCHFLAGS)

lint:
	PKG='$(PKG)' scripts/lint.sh
