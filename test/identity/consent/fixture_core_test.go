//go:build !quick

package consent

import (
	"context"
	"fmt"
	"os"
	"testing"

	"latchkey/internal/config"
	"latchkey/test/harness/checkout"
	"latchkey/test/harness/fixture"
	"latchkey/test/harness/hacore"
)

var core *fixture.Home

func TestMain(m *testing.M) {
	_, err := checkout.Run(context.Background(), "install-clients.sh", "test/home/mcp", "test/clients")
	if err == nil {
		core, err = fixture.Start(context.Background(), hacore.Options{})
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
	defer core.Close()
	m.Run()
}

func startOnCore(t *testing.T, adjust ...func(*config.Config)) house {
	t.Helper()
	return startAt(t, core.URL, core.Token, adjust...)
}
