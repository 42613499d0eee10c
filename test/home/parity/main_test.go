//go:build !quick

package parity

import (
	"context"
	"embed"
	"fmt"
	"os"
	"testing"
	"time"

	"latchkey/internal/gateway/gatewaytest"
	"latchkey/internal/policy"
	"latchkey/test/harness/fixture"
	"latchkey/test/harness/haclient"
	"latchkey/test/harness/hacore"
	"latchkey/test/harness/verify"
)

type object = haclient.Object

const (
	customEvent = "doorbell_pressed"

	stateTemplate  = "{{ states('" + fixture.InputText + "') }}"
	listTemplate   = "{{ [1, 2.0, 'three'] }}"
	brokenTemplate = "{{ 1 / 0 }}"
	badTemplate    = "{{ 1 +"
)

var everything = policy.Grant{
	Control: []string{policy.WholeHome}, Set: []string{"*"},
	Services: []string{fixture.NotifyService}, Events: []string{customEvent}, Fire: []string{customEvent},
	Templates: []string{stateTemplate, listTemplate, brokenTemplate, badTemplate},
}

// homeFiles add the component that lists Core's commands, and what only its storage, its settings or other integrations hold.
//
//go:embed home/.storage/* home/packages home/custom_components/*/*.py home/custom_components/*/*.json
var homeFiles embed.FS

var home *fixture.Home

func TestMain(m *testing.M) {
	files, err := hacore.FilesUnder(homeFiles, "home")
	if err == nil {
		home, err = fixture.Start(context.Background(), hacore.Options{Files: files})
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
	defer home.Close()
	m.Run()
}

// pair is a client of Core, and one of a gateway in front of it. The tests
// share Core's one home, so they do not run in parallel.
type pair struct {
	core, latchkey *haclient.Client
	gateway        *gatewaytest.Gateway
	secret         string
}

func newPair(t *testing.T) pair {
	t.Helper()
	g := gatewaytest.Start(t, home.URL, home.Token)
	secret := g.Token(t, everything)
	return pair{home.Client(), haclient.New(g.URL, secret), g, secret}
}

// An exchange says how to compare the two replies to one request.
type exchange struct {
	// reset runs before each side's request, which then changes the home, so
	// each reply has times and context ids of its own.
	reset func(*testing.T)
	// reworded marks an error whose sentence is Latchkey's own.
	reworded bool
	// unordered marks a reply whose lists of ids are sets at Core.
	unordered bool
	// adjust applies a difference that only this request has, to Core's reply.
	adjust func(reply any) any
}

// byRelease returns what holds for the Core under test.
func byRelease[T any](current, oldest T) T {
	if home.Release.IsCurrent() {
		return current
	}
	return oldest
}

func noReset(*testing.T) {}

// compare asks both sides. A read is tried again, since the demo's sun and meters move by
// themselves, and the recorder may still be storing what earlier tests did.
func (p pair) compare(t *testing.T, e exchange, ask func(*haclient.Client) any) {
	t.Helper()
	side := func(client *haclient.Client) any {
		if e.reset != nil {
			e.reset(t)
			return withoutStamps(ask(client))
		}
		return ask(client)
	}
	for deadline := time.Now().Add(haclient.Patience); ; {
		want, got := redacted(side(p.core)), side(p.latchkey)
		if e.adjust != nil {
			want = e.adjust(want)
		}
		if e.reworded {
			want, got = withoutSentences(want), withoutSentences(got)
		}
		if e.unordered {
			want, got = inOrder(want), inOrder(got)
		}
		diff := difference(want, got)
		if diff == "" {
			return
		}
		if e.reset != nil || time.Now().After(deadline) {
			t.Errorf("-Core +Latchkey:\n%.6000s", diff)
			return
		}
		time.Sleep(200 * time.Millisecond)
	}
}

func same(t *testing.T, what string, want, got any) {
	t.Helper()
	if diff := difference(want, got); diff != "" {
		t.Errorf("%s (-Core +Latchkey):\n%.6000s", what, diff)
	}
}

func decode(t *testing.T, data []byte) (value any) {
	t.Helper()
	verify.NoError(t, haclient.Decode(data, &value))
	return value
}

func next(t *testing.T, queue *haclient.Queue) haclient.Message {
	t.Helper()
	message, err := queue.Next(t.Context())
	verify.NoError(t, err)
	return message
}

// calling returns a step that calls a service at Core.
func calling(domain, service string, data object) func(*testing.T) {
	return func(t *testing.T) {
		t.Helper()
		verify.NoError(t, home.Client().CallService(t.Context(), domain, service, data))
	}
}

// requesting returns a step that makes a request of Core, whatever comes of it.
func requesting(method, path string, body any) func(*testing.T) {
	return func(t *testing.T) {
		t.Helper()
		_, err := home.Client().Do(t.Context(), method, path, body)
		verify.NoError(t, err)
	}
}

// commanding returns a step that sends Core a command.
func commanding(commandType string, fields object) func(*testing.T) {
	return func(t *testing.T) {
		t.Helper()
		fields["type"] = commandType
		verify.NoError(t, home.Client().MustConnect(t).Call(t.Context(), fields, nil))
	}
}

// catchUp returns once the socket has been sent all that Core has done: a ping after a change waits for that.
func catchUp(t *testing.T, socket *haclient.Socket) {
	t.Helper()
	verify.NoError(t, socket.Call(t.Context(), object{
		"type": "call_service", "domain": "input_boolean", "service": "turn_off", "target": object{"entity_id": fixture.InputBoolean},
	}, nil))
	verify.NoError(t, socket.Ping(t.Context()))
}
