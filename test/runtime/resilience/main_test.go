package resilience

import (
	"bufio"
	"context"
	"embed"
	"errors"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"latchkey/internal/demo"
	"latchkey/internal/gateway/gatewaytest"
	"latchkey/internal/policy"
	"latchkey/test/harness/haclient"
	"latchkey/test/harness/verify"
)

type object = haclient.Object

const (
	lamp, fan, secret = "light.lamp", "switch.fan", "light.secret"
	camera            = "camera.door"
	customEvent       = "doorbell_pressed"
	lampTemplate      = "{{ states('" + lamp + "') }}"
)

var everything = policy.Grant{
	Control: []string{policy.WholeHome}, Set: []string{"*"},
	Events: []string{customEvent}, Fire: []string{customEvent}, Templates: []string{lampTemplate},
}

//go:embed home/custom_components/*/*.py home/custom_components/*/*.json
var homeFiles embed.FS

// newHome returns a small simulated home: lamp and fan in the kitchen, and secret in the study.
func newHome() *demo.Home {
	h := demo.New(demo.Options{Empty: true})
	h.PutArea(demo.Area{ID: "kitchen"})
	h.PutArea(demo.Area{ID: "study"})
	put(h, lamp, "off", "kitchen")
	put(h, fan, "off", "kitchen")
	put(h, secret, "off", "study")
	h.PutEntity(demo.Entity{ID: camera, State: "idle"})
	return h
}

func put(h *demo.Home, id, state, area string) {
	h.PutEntity(demo.Entity{ID: id, State: state, Entry: &demo.Entry{AreaID: area}})
}

func serve(t *testing.T, handler http.Handler) string {
	t.Helper()
	server := httptest.NewServer(handler)
	t.Cleanup(server.Close)
	return server.URL
}

// rig is a gateway whose clock stands still, in front of a simulated home.
type rig struct {
	*gatewaytest.Gateway
	home  *demo.Home
	clock *gatewaytest.Clock
}

func newRig(t *testing.T) rig {
	t.Helper()
	h, clock := newHome(), gatewaytest.NewClock()
	return rig{gatewaytest.StartWithClock(t, clock.Now, serve(t, h), h.Token()), h, clock}
}

func clientOf(t *testing.T, g *gatewaytest.Gateway, grant policy.Grant) *haclient.Client {
	t.Helper()
	return haclient.New(g.URL, g.Token(t, grant))
}

func (r rig) down(t *testing.T) {
	t.Helper()
	r.home.Down()
	waitForHealth(t, r.Gateway, "disconnected")
}

func (r rig) up(t *testing.T) {
	t.Helper()
	r.home.Up()
	waitForHealth(t, r.Gateway, "connected")
}

func waitForHealth(t *testing.T, g *gatewaytest.Gateway, want string) {
	t.Helper()
	verify.Eventually(t, func() error {
		var health struct {
			Core string `json:"home_assistant"`
		}
		err := haclient.New(g.URL, "").JSON(t.Context(), http.MethodGet, "/health", nil, &health)
		return errors.Join(err, verify.Equal("home_assistant", health.Core, want))
	})
}

func waitForLog(t *testing.T, g *gatewaytest.Gateway, want string) {
	t.Helper()
	verify.Eventually(t, func() error { return verify.Equal("a log with "+want, strings.Contains(g.Log(), want), true) })
}

// hear waits for an event that holds all the texts.
func hear(t *testing.T, subscription *haclient.Subscription, texts ...string) {
	t.Helper()
	_, err := subscription.WaitFor(t.Context(), func(m haclient.Message) bool {
		for _, text := range texts {
			if !strings.Contains(string(m.Event), text) {
				return false
			}
		}
		return true
	})
	if err != nil {
		t.Fatalf("wait for an event with %q: %v", texts, err)
	}
}

// stream is a reply that does not end by itself.
type stream struct {
	*bufio.Reader
	ctx   context.Context
	close func()
}

func openStream(t *testing.T, client *haclient.Client, path string) stream {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), 3*haclient.Patience)
	t.Cleanup(cancel)
	request, err := client.NewRequest(ctx, http.MethodGet, path, nil)
	verify.NoError(t, err)
	resp, err := client.Stream(request)
	verify.NoError(t, err)
	t.Cleanup(func() { resp.Body.Close() })
	verify.NoError(t, verify.Equal("the status of "+path, resp.StatusCode, http.StatusOK))
	return stream{bufio.NewReader(resp.Body), ctx, cancel}
}

// eventsUntil returns the server-sent events before the first that holds text.
func (s stream) eventsUntil(t *testing.T, text string) (events []string) {
	t.Helper()
	for {
		line, err := s.ReadString('\n')
		verify.NoError(t, err)
		if strings.Contains(line, text) {
			return events
		}
		if event, ok := strings.CutPrefix(line, "data: {"); ok {
			events = append(events, "{"+event)
		}
	}
}

func (s stream) waitEnded(t *testing.T) {
	t.Helper()
	if _, err := io.Copy(io.Discard, s); s.ctx.Err() != nil {
		t.Fatalf("the stream did not end: %v", err)
	}
}
