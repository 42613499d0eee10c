//go:build !quick

package access

import (
	"context"
	"fmt"
	"os"
	"testing"

	"latchkey/test/harness/fixture"
	"latchkey/test/harness/hacore"
)

var core *fixture.Home

func TestMain(m *testing.M) {
	var err error
	if core, err = fixture.Start(context.Background(), hacore.Options{YAML: extraYAML}); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
	defer core.Close()
	m.Run()
}

func onCore(t *testing.T) *stage {
	t.Helper()
	return newStage(t, core.URL, core.Token)
}
