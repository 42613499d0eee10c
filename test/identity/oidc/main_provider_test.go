//go:build !quick

package oidc

import (
	"context"
	"fmt"
	"os"
	"testing"

	"latchkey/test/harness/checkout"
)

// The real providers, by issuer.
var first, second issuer

func TestMain(m *testing.M) {
	if err := run(m); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}

func run(m *testing.M) error {
	if _, err := checkout.Run(context.Background(), "install-clients.sh", "test/identity/oidc"); err != nil {
		return err
	}
	for _, at := range []*issuer{&first, &second} {
		stop, err := at.start()
		if err != nil {
			return err
		}
		defer stop()
	}
	m.Run()
	return nil
}
