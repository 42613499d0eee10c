//go:build !quick

package gate

import (
	"context"
	"crypto/rand"
	"fmt"
	"os"
	"strings"
	"testing"

	"latchkey/internal/config"
	"latchkey/test/harness/haclient"
	"latchkey/test/harness/hacore"
)

var core *hacore.Core

func TestMain(m *testing.M) {
	var err error
	if core, err = hacore.Start(context.Background(), hacore.Options{}); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
	code := m.Run()
	_ = core.Close()
	os.Exit(code)
}

func startOnCore(t *testing.T, adjust ...func(*config.Config)) house {
	t.Helper()
	return startAt(t, core.URL, core.Token, adjust...)
}

func (h house) addHAUser(admin bool) string {
	h.t.Helper()
	id, _, err := core.AddUser(h.t.Context(), "u"+strings.ToLower(rand.Text()[:12]), admin)
	h.must(err)
	return id
}

// atCore runs a command as the owner.
func (h house) atCore(command haclient.Object) {
	h.t.Helper()
	socket, err := core.Client().Connect(h.t.Context())
	h.must(err)
	defer socket.Close()
	h.must(socket.Call(h.t.Context(), command, nil))
}
