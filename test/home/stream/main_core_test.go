//go:build !quick

package stream

import (
	"context"
	"fmt"
	"os"
	"testing"

	"latchkey/internal/config"
	"latchkey/internal/gateway/gatewaytest"
	"latchkey/test/harness/fixture"
	"latchkey/test/harness/haclient"
	"latchkey/test/harness/hacore"
	"latchkey/test/harness/verify"
)

var core *fixture.Home

func TestMain(m *testing.M) {
	var err error
	if core, err = fixture.Start(context.Background(), hacore.Options{}); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
	defer core.Close()
	m.Run()
}

func startOnCore(t *testing.T, adjust ...func(*config.Config)) *gatewaytest.Gateway {
	t.Helper()
	return gatewaytest.Start(t, core.URL, core.Token, adjust...)
}

// call calls a service on Core itself.
func call(t *testing.T, domain, service, id string) {
	t.Helper()
	verify.NoError(t, core.Client().CallService(t.Context(), domain, service, haclient.Object{"entity_id": id}))
}

func updateEntity(t *testing.T, id, field string, value any) {
	t.Helper()
	socket, err := core.Client().Connect(deadline(t))
	verify.NoError(t, err)
	defer socket.Close()
	verify.NoError(t, socket.Call(t.Context(), haclient.Object{"type": "config/entity_registry/update", "entity_id": id, field: value}, nil))
}
