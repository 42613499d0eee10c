package stream

import (
	"bufio"
	"fmt"
	"io"
	"net/http"
	"strings"
	"testing"

	"github.com/gorilla/websocket"

	"latchkey/internal/config"
	"latchkey/internal/gateway"
	"latchkey/internal/identity/token"
	"latchkey/internal/policy"
	"latchkey/test/harness/haclient"
	"latchkey/test/harness/verify"
)

func (f *flat) down() {
	f.house.Down()
	await(f.t, f.Gateway, f.owner, "/api/states", http.StatusServiceUnavailable)
}

func (f *flat) up() {
	f.house.Up()
	await(f.t, f.Gateway, f.owner, "/api/states", http.StatusOK)
}

// flood makes changes of 100 kB each, and waits until the gateway has them.
func (f *flat) flood(id string, changes int) {
	f.t.Helper()
	for range changes {
		f.marks++
		f.house.SetState(id, fmt.Sprint(f.marks), map[string]any{"text": strings.Repeat("a", 100_000)})
	}
	verify.NoError(f.t, haclient.New(f.URL, f.owner).WaitState(deadline(f.t), id, fmt.Sprint(f.marks)))
}

func inDataDir(dir string) func(*config.Config) { return func(c *config.Config) { c.DataDir = dir } }

func firstData(t *testing.T, body io.Reader) string {
	t.Helper()
	for lines := bufio.NewScanner(body); lines.Scan(); {
		if data, ok := strings.CutPrefix(lines.Text(), "data: "); ok {
			return data
		}
	}
	t.Fatal("the stream ended with no event")
	return ""
}

func TestSlowReaderIsClosedAndHoldsUpNobody(t *testing.T) {
	f := startFlat(t)
	// Entities that enter and leave a grant fill an outbox in far less time than changes would.
	for i := range 90 {
		f.house.SetState(fmt.Sprint("sensor.large_", i), "1", map[string]any{"text": strings.Repeat("a", 200_000)})
	}
	await(t, f.Gateway, f.Token(t, policy.Grant{Read: []string{"sensor.*"}}), "/api/states/sensor.large_89", http.StatusOK)
	key := f.Issue(t, token.Spec{Grant: kitchen})
	stalled := []*follower{overSSE(t, f.Gateway, "token="+key.Wire), overSocket(t, f.Gateway, "token="+key.Wire)}
	brisk := overSocket(t, f.Gateway, "device_id=sensor.large_89&token="+key.Wire)
	for range 2 {
		f.Regrant(t, key.Token.KeyID, wholeHome)
		verify.Same(t, "the other reader", brisk.first().String(), "added sensor.large_89 1")
		f.Regrant(t, key.Token.KeyID, kitchen)
		verify.Same(t, "the other reader", brisk.first().String(), "removed sensor.large_89")
	}
	for _, s := range stalled {
		var err error
		for err == nil {
			_, err = s.read()
		}
		verify.Same(t, "the end", err, error(&websocket.CloseError{Code: websocket.CloseTryAgainLater, Text: "The client is too far behind."}))
	}
}

func TestHugeEventFitsThroughIngress(t *testing.T) {
	f := startFlat(t)
	s := overSocket(t, f.Gateway, "token="+f.owner)
	f.house.SetState("light.table", "on", map[string]any{"text": strings.Repeat("a", 1500_000)})
	e := s.first()
	if !e.Truncated || e.String() != "state_changed light.table on" || s.received.Len() > 1000 {
		t.Errorf("%d bytes: %.500s", s.received.Len(), s.received.Bytes())
	}
}

func TestStreamEndsWithItsScope(t *testing.T) {
	eachTransport(t, func(t *testing.T, open transport) {
		f := startFlat(t)
		key := f.Issue(t, token.Spec{Grant: kitchen})
		s := open(t, f.Gateway, "token="+key.Wire)
		_, err := f.Tokens.Update(t.Context(), gateway.Operator(), key.Token.KeyID, func(spec *token.Spec) []policy.Fault {
			spec.Scopes = policy.AuditRead
			return nil
		})
		verify.NoError(t, err)
		verify.Same(t, "the end", s.end(), "1008 This needs the scope devices:read.")
	})
}
