//go:build !quick

package guards

import (
	"context"
	"fmt"
	"net/http"
	"os"
	"strings"
	"testing"

	"latchkey/internal/audit"
	"latchkey/internal/gateway/gatewaytest"
	"latchkey/internal/identity/token"
	"latchkey/internal/policy"
	"latchkey/test/harness/grants"
	"latchkey/test/harness/haclient"
	"latchkey/test/harness/hacore"
	"latchkey/test/harness/verify"
)

type object = haclient.Object

var core *hacore.Core

func TestMain(m *testing.M) {
	if err := run(m); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}

func run(m *testing.M) error {
	ctx := context.Background()
	files, err := hacore.FilesUnder(os.DirFS("."), "home")
	if err != nil {
		return err
	}
	if core, err = hacore.Start(ctx, hacore.Options{Files: files}); err != nil {
		return err
	}
	defer core.Close()
	if err := core.Client().JSON(ctx, http.MethodPost, "/api/config/config_entries/flow", object{"handler": "appliances"}, new(any)); err != nil {
		return err
	}
	m.Run()
	return nil
}

// stage is a gateway of its own in front of Core.
type stage struct {
	*gatewaytest.Gateway
	t      *testing.T
	owner  *haclient.Client
	socket *haclient.Socket
	calls  *haclient.Subscription
	admin  *key
}

func newStage(t *testing.T) *stage {
	t.Helper()
	s := &stage{Gateway: gatewaytest.Start(t, core.URL, core.Token), t: t, owner: core.Client()}
	s.socket = s.owner.MustConnect(t)
	s.calls = s.socket.MustSubscribe(t, object{"type": "subscribe_events", "event_type": "call_service"})
	s.admin = s.keyWith("control whole_home; set sensor.settled, button.*", policy.AllScopes)
	return s
}

// key is a token, and a client that sends it.
type key struct {
	*haclient.Client
	t  *testing.T
	id string
}

// key makes a token from "control light.*, lock.door; deny area:study".
func (s *stage) key(grant string) *key {
	s.t.Helper()
	return s.keyWith(grant, policy.DevicesRead|policy.DevicesWrite)
}

func (s *stage) keyWith(grant string, scopes policy.Scopes) *key {
	s.t.Helper()
	issued := s.Issue(s.t, token.Spec{Grant: grants.Of(grant), Scopes: scopes})
	return &key{haclient.New(s.URL, issued.Wire), s.t, issued.Token.KeyID}
}

// ask sends "METHOD /path BODY", and returns the status and the body.
func (k *key) ask(format string, args ...any) string {
	k.t.Helper()
	method, rest, _ := strings.Cut(fmt.Sprintf(format, args...), " ")
	path, body, _ := strings.Cut(rest, " ")
	reply, err := k.Do(k.t.Context(), method, path, body)
	verify.NoError(k.t, err)
	return reply.String()
}

// holds checks that text has each part, or lacks it if that starts with "!".
func holds(text string, parts ...string) error {
	for _, part := range parts {
		if wanted, absent := strings.CutPrefix(part, "!"); strings.Contains(text, wanted) == absent {
			return fmt.Errorf("want %s in %.1500s", part, text)
		}
	}
	return nil
}

func (s *stage) expect(text string, parts ...string) {
	s.t.Helper()
	if err := holds(text, parts...); err != nil {
		s.t.Error(err)
	}
}

// settle returns when the gateway knows all that Core has done, as it does after any write.
func (s *stage) settle() {
	s.t.Helper()
	s.expect(s.admin.ask(`POST /api/states/sensor.settled {"state":"yes"}`), `"yes"`)
}

// atCore calls a service as the owner.
func (s *stage) atCore(service string, data object) {
	s.t.Helper()
	domain, name, _ := strings.Cut(service, ".")
	verify.NoError(s.t, s.owner.CallService(s.t.Context(), domain, name, data))
	s.settle()
}

// add makes entities that share some settings of appliances.add.
func (s *stage) add(ids string, settings object) {
	s.t.Helper()
	for id := range strings.FieldsSeq(ids) {
		settings["id"] = id
		s.atCore("appliances.add", settings)
	}
}

// edit changes an entity's registry entry.
func (s *stage) edit(id, field string, value any) {
	s.t.Helper()
	verify.NoError(s.t, s.socket.Call(s.t.Context(), object{"type": "config/entity_registry/update", "entity_id": id, field: value}, new(any)))
	s.settle()
}

// heard returns the calls that Core has run since it was last asked.
func (s *stage) heard() string {
	s.t.Helper()
	verify.NoError(s.t, s.socket.Ping(s.t.Context()))
	return fmt.Sprint(s.calls.Drain())
}

const sent = "sent"

// try makes a call, given as "service entity", under a grant. want is sent, or the code of the refusal.
func (s *stage) try(grant, call, want string) {
	s.t.Helper()
	service, id, _ := strings.Cut(call, " ")
	k := s.key(grant)
	s.heard()
	reply := k.ask(`POST /api/services/%s {"entity_id":%q}`, strings.Replace(service, ".", "/", 1), id)
	got := sent
	if !strings.Contains(s.heard(), id) {
		rows, _, err := s.Audit.Query(s.t.Context(), audit.Filter{ActorID: k.id})
		verify.NoError(s.t, err)
		if got = "not on record"; len(rows) == 1 {
			got = rows[0].Code
		}
	}
	if got != want {
		s.t.Errorf("%s under %q: got %s, want %s; the reply is %.300s", call, grant, got, want, reply)
	}
}

// onCurrent wants a refusal that rests on what only the current Core tells.
func onCurrent(code string) string {
	if core.Release.IsCurrent() {
		return code
	}
	return sent
}
