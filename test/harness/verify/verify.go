// Package verify holds the checks that most test packages need.
package verify

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"latchkey/test/harness/haclient"
)

// NoError ends the test unless every error is nil.
func NoError(t testing.TB, errs ...error) {
	t.Helper()
	if err := errors.Join(errs...); err != nil {
		t.Fatal(err)
	}
}

// Eventually polls until check returns nil, and ends the test when [haclient.Poll] gives up.
func Eventually(t testing.TB, check func() error) {
	t.Helper()
	NoError(t, haclient.Poll(t.Context(), check))
}

// Equal returns the difference between two values as an error, for [NoError] or [Eventually].
func Equal[T any](what string, got, want T, options ...cmp.Option) error {
	if diff := cmp.Diff(want, got, options...); diff != "" {
		return fmt.Errorf("%s (-want +got):\n%.6000s", what, diff)
	}
	return nil
}

// Same fails the test if the values differ, and lets it go on. Empty and nil count as the same.
func Same[T any](t testing.TB, what string, got, want T, options ...cmp.Option) {
	t.Helper()
	if err := Equal(what, got, want, cmp.Options(options), cmpopts.EquateEmpty()); err != nil {
		t.Error(err)
	}
}

// SameInAnyOrder is [Same], with lists of strings in any order.
func SameInAnyOrder[T any](t testing.TB, what string, got, want T) {
	t.Helper()
	Same(t, what, got, want, cmpopts.SortSlices(strings.Compare))
}
