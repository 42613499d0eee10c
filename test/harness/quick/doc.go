// Package quick tells the harness whether this is the quick run, "make check".
//
// That run sets the build tag quick. It leaves out the test files that need Core,
// a browser or another installed program, which start with "//go:build !quick".
// Any other test that reaches for one of those fails.
package quick
