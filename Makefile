# Narrow a run with, for example: make test PKG=./internal/policy TESTFLAGS='-run Selector'
PKG ?= ./...
TESTFLAGS ?=

.PHONY: build web test test-deps test-image lint

build:
	CGO_ENABLED=0 go build -trimpath -o bin/latchkey ./cmd/latchkey

# web/dist is committed, so that build needs no Node.
web:
	scripts/web.sh build

# Go's test cache cannot see Core or the Node clients, hence -count=1.
test: test-deps
	go test -race -count=1 -timeout 40m $(TESTFLAGS) $(PKG)

test-deps:
	scripts/install-core.sh >/dev/null
	scripts/install-clients.sh
	scripts/install-browser.sh

test-image:
	scripts/install-image-tools.sh
	go test -tags image -count=1 -timeout 40m $(TESTFLAGS) ./test/image

lint:
	PKG='$(PKG)' scripts/lint.sh
