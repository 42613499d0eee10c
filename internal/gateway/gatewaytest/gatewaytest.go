// Package gatewaytest runs a whole gateway inside a test: on loopback, in a
// temporary directory, against a real Core or the simulated home.
package gatewaytest

import (
	"cmp"
	"context"
	"errors"
	"net"
	"sync"
	"testing"
	"time"

	"latchkey/internal/config"
	"latchkey/internal/gateway"
	"latchkey/internal/gateway/logging"
	"latchkey/internal/identity/token"
	"latchkey/internal/policy"
	"latchkey/test/harness/transcript"
)

const connectTimeout = time.Minute

// Gateway is a running gateway.
type Gateway struct {
	*gateway.Gateway
	// URL is such as http://127.0.0.1:41234.
	URL     string
	DataDir string
	// Stop ends the gateway before the test does. It may be called again.
	Stop func()

	log transcript.Buffer
}

// Start is [Launch], and then waits until the gateway is connected to Core.
func Start(t testing.TB, coreURL, coreToken string, adjust ...func(*config.Config)) *Gateway {
	t.Helper()
	return StartWithClock(t, time.Now, coreURL, coreToken, adjust...)
}

// StartWithClock is [Start] for a gateway that asks now for the time, such as a [Clock]'s.
func StartWithClock(t testing.TB, now func() time.Time, coreURL, coreToken string, adjust ...func(*config.Config)) *Gateway {
	t.Helper()
	return StartOn(t, Listen(t), now, coreURL, coreToken, adjust...)
}

// Listen returns a listener on a free port of loopback.
func Listen(t testing.TB) net.Listener {
	t.Helper()
	listener, err := new(net.ListenConfig).Listen(t.Context(), "tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = listener.Close() })
	return listener
}

// StartOn is [StartWithClock] on the test's own listener, which may watch or change the connections.
func StartOn(t testing.TB, listener net.Listener, now func() time.Time, coreURL, coreToken string, adjust ...func(*config.Config)) *Gateway {
	t.Helper()
	g := launch(t, listener, now, coreURL, coreToken, adjust...)
	ctx, cancel := context.WithTimeout(t.Context(), connectTimeout)
	defer cancel()
	if err := g.WaitConnected(ctx); err != nil {
		t.Fatal(err)
	}
	return g
}

// Launch starts a gateway that stops when the test ends, and prints its log if
// the test failed. adjust may change the default settings.
func Launch(t testing.TB, coreURL, coreToken string, adjust ...func(*config.Config)) *Gateway {
	t.Helper()
	return launch(t, Listen(t), time.Now, coreURL, coreToken, adjust...)
}

func launch(t testing.TB, listener net.Listener, now func() time.Time, coreURL, coreToken string, adjust ...func(*config.Config)) *Gateway {
	t.Helper()
	cfg, err := gateway.DefaultConfig(t.TempDir(), coreURL, coreToken)
	if err != nil {
		t.Fatal(err)
	}
	cfg.Listen = "127.0.0.1:0"
	for _, change := range adjust {
		change(&cfg)
	}
	g := &Gateway{DataDir: cfg.DataDir}
	if g.Gateway, err = gateway.New(t.Context(), cfg, logging.New(&g.log, cfg.LogLevel, cfg.LogFormat), gateway.WithClock(now)); err != nil {
		t.Fatal(err)
	}
	g.URL = "http://" + listener.Addr().String()

	// Not the test's context: that ends before its clean-up, which may still need the gateway.
	ctx, cancel := context.WithCancel(context.WithoutCancel(t.Context()))
	stopped := make(chan error)
	go func() { stopped <- g.Run(ctx, listener) }()
	g.Stop = sync.OnceFunc(func() {
		cancel()
		if err := errors.Join(<-stopped, g.Close()); err != nil {
			t.Errorf("stop the gateway: %v", err)
		}
	})
	t.Cleanup(func() {
		g.Stop()
		if t.Failed() {
			t.Logf("the gateway's log:\n%s", g.Log())
		}
	})
	return g
}

// Issue makes a token as the command line would. Its grant may name places by
// name, and it needs no name of its own.
func (g *Gateway) Issue(t testing.TB, spec token.Spec) token.Issued {
	t.Helper()
	spec.Name, spec.Grant = cmp.Or(spec.Name, "Test"), g.normalize(t, spec.Grant)
	issued, err := g.Tokens.Create(t.Context(), gateway.Operator(), spec)
	if err != nil {
		t.Fatal(err)
	}
	return issued
}

// Token returns the secret of a new token with a grant and nothing else.
func (g *Gateway) Token(t testing.TB, grant policy.Grant) string {
	t.Helper()
	return g.Issue(t, token.Spec{Grant: grant}).Wire
}

// Regrant replaces a token's grant.
func (g *Gateway) Regrant(t testing.TB, keyID string, grant policy.Grant) {
	t.Helper()
	grant = g.normalize(t, grant)
	_, err := g.Tokens.Update(t.Context(), gateway.Operator(), keyID, func(spec *token.Spec) []policy.Fault {
		spec.Grant = grant
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
}

// Revoke revokes a token.
func (g *Gateway) Revoke(t testing.TB, keyID string) {
	t.Helper()
	if _, err := g.Tokens.Revoke(t.Context(), gateway.Operator(), keyID); err != nil {
		t.Fatal(err)
	}
}

func (g *Gateway) normalize(t testing.TB, grant policy.Grant) policy.Grant {
	t.Helper()
	resolved, err := g.Resolve(t.Context(), grant)
	if err != nil || len(resolved.Faults) > 0 {
		t.Fatalf("the grant is not valid: %v %v", resolved.Faults, err)
	}
	return resolved.Grant
}

// Log returns what the gateway has logged.
func (g *Gateway) Log() string { return g.log.String() }
