//go:build !quick

package resilience

import (
	"context"
	"sync"
	"testing"

	"latchkey/test/harness/fixture"
	"latchkey/test/harness/hacore"
)

var (
	core      *fixture.Home
	startCore = sync.OnceValue(func() error {
		files, err := hacore.FilesUnder(homeFiles, "home")
		if err == nil {
			core, err = fixture.Start(context.Background(), hacore.Options{YAML: "moody:", Files: files})
		}
		return err
	})
)

func TestMain(m *testing.M) {
	m.Run()
	if core != nil {
		_ = core.Close()
	}
}
