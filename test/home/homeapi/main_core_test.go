//go:build !quick

package homeapi

import (
	"context"
	"fmt"
	"log/slog"
	"os"
	"testing"

	"latchkey/internal/config"
	"latchkey/internal/gateway/gatewaytest"
	"latchkey/internal/policy"
	"latchkey/test/harness/fixture"
	"latchkey/test/harness/hacore"
)

var core *fixture.Home

func TestMain(m *testing.M) {
	files, err := hacore.FilesUnder(os.DirFS("."), "home")
	if err == nil {
		core, err = fixture.Start(context.Background(), hacore.Options{Files: files})
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
	defer core.Close()
	m.Run()
}

func newSite(t *testing.T) *site {
	t.Helper()
	s := &site{direct: core.Client()}
	s.gateway = gatewaytest.Start(t, core.URL, core.Token, func(cfg *config.Config) { cfg.LogLevel = slog.LevelDebug })
	s.client = s.key(t, policy.AllScopes, wholeHome)
	return s
}
