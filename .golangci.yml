version: "2"

run:
  allow-parallel-runners: true

linters:
  default: standard
  enable:
    - asciicheck
    - bidichk
    - bodyclose
    - copyloopvar
    - durationcheck
    - errorlint
    - exhaustive
    - gocheckcompilerdirectives
    - gocritic
    - gosec
    - intrange
    - makezero
    - modernize
    - nilerr
    - nilnesserr
    - noctx
    - nolintlint
    - reassign
    - revive
    - rowserrcheck
    - sloglint
    - sqlclosecheck
    - unconvert
    - unparam
    - usestdlibvars
    - usetesting
    - wastedassign
  settings:
    exhaustive:
      default-signifies-exhaustive: true
    gosec:
      excludes:
        - G104 # errcheck covers unchecked errors.
        - G304 # Files named by the operator are meant to be opened.
    nolintlint:
      require-explanation: true
      require-specific: true
  exclusions:
    presets:
      - std-error-handling
    rules:
      # Tests start programs, make up secrets and want seeded randomness.
      - path: (_test\.go$|^test/|^bench/)
        linters: [gosec, noctx]
      # One comment may cover a group of declarations, and a plain name needs none.
      - linters: [revive]
        text: "^exported: exported .* should have comment"

formatters:
  enable:
    - gofumpt
    - goimports
  settings:
    gofumpt:
      module-path: latchkey
    goimports:
      local-prefixes: [latchkey]

issues:
  max-issues-per-linter: 0
  max-same-issues: 0
