package access

import (
	"context"
	"encoding/json"
	"flag"
	"fmt"
	"net/http/httptest"
	"strings"
	"testing"

	"latchkey/internal/demo"
	"latchkey/internal/gateway/gatewaytest"
	"latchkey/internal/identity/token"
	"latchkey/internal/policy"
	"latchkey/test/harness/grants"
	"latchkey/test/harness/haclient"
	"latchkey/test/harness/verify"
)

type object = haclient.Object

// extraYAML adds a script that takes an entity, and a YAML group that can be made unavailable.
const extraYAML = `
script:
  flash:
    mode: parallel
    fields:
      lamp: {selector: {entity: }}
    sequence:
      - {action: homeassistant.update_entity, target: {entity_id: "{{ lamp }}"}}
template:
  - light:
      - {name: Flaky, turn_on: [], turn_off: [], availability: "{{ not is_state('input_text.message', 'outage') }}"}
light:
  - {platform: group, name: Flaky Group, entities: [light.flaky]}
`

func init() {
	for name, value := range map[string]string{"rapid.seed": "8124", "rapid.nofailfile": "true"} {
		if err := flag.Set(name, value); err != nil {
			panic(err)
		}
	}
}

// lasting is a context that also serves the test's clean-up.
func lasting(t *testing.T) context.Context { return context.WithoutCancel(t.Context()) }

// members parses the members of a JSON object.
func members(t *testing.T, text string) (parsed object) {
	t.Helper()
	if err := haclient.Decode([]byte("{"+text+"}"), &parsed); err != nil {
		t.Fatalf("%s: %v", text, err)
	}
	return parsed
}

func jsonOf(value any) string {
	text, _ := json.Marshal(value)
	return string(text)
}

// client is a REST client with an open socket.
type client struct {
	*haclient.Client
	socket *haclient.Socket
	keyID  string
}

func connect(t *testing.T, url, secret string) *client {
	t.Helper()
	c := &client{Client: haclient.New(url, secret)}
	var err error
	c.socket, err = c.Connect(t.Context())
	verify.NoError(t, err)
	t.Cleanup(c.socket.Close)
	return c
}

// command sends a command, given as its type and members, that may be refused.
func (c *client) command(t *testing.T, name, fields string) haclient.Message {
	t.Helper()
	command := members(t, fields)
	command["type"] = name
	reply, err := c.socket.Command(lasting(t), command)
	verify.NoError(t, err)
	return reply
}

// do sends a command that must succeed, and returns its result.
func (c *client) do(t *testing.T, name, format string, args ...any) string {
	t.Helper()
	reply := c.command(t, name, fmt.Sprintf(format, args...))
	if reply.Error != nil {
		t.Fatalf("%s %s: %v", name, fmt.Sprintf(format, args...), reply.Error)
	}
	return string(reply.Result)
}

// request sends "METHOD /path BODY".
func (c *client) request(t *testing.T, line string) *haclient.Response {
	t.Helper()
	method, rest, _ := strings.Cut(line, " ")
	path, body, _ := strings.Cut(rest, " ")
	reply, err := c.Do(lasting(t), method, path, body)
	verify.NoError(t, err)
	return reply
}

func (c *client) state(t *testing.T, id string) haclient.State {
	t.Helper()
	state, err := c.State(lasting(t), id)
	verify.NoError(t, err)
	return state
}

func (c *client) subscribe(t *testing.T, fields string) *haclient.Subscription {
	t.Helper()
	subscription, err := c.socket.Subscribe(t.Context(), members(t, fields))
	verify.NoError(t, err)
	return subscription
}

// stage is a gateway of its own in front of a home.
type stage struct {
	*gatewaytest.Gateway
	// owner talks to the home itself.
	owner   *client
	calls   *haclient.Subscription
	settler *client
}

func newStage(t *testing.T, url, secret string) *stage {
	t.Helper()
	s := &stage{Gateway: gatewaytest.Start(t, url, secret), owner: connect(t, url, secret)}
	s.calls = s.owner.subscribe(t, `"type":"subscribe_events","event_type":"call_service"`)
	s.settler = s.key(t, "set sensor.settled")
	return s
}

func onSimulated(t *testing.T, home *demo.Home) *stage {
	t.Helper()
	server := httptest.NewServer(home)
	t.Cleanup(server.Close)
	return newStage(t, server.URL, home.Token())
}

// key makes a token with the scopes to read and write, so that its grant alone decides.
func (s *stage) key(t *testing.T, grant string) *client {
	t.Helper()
	return s.keyFor(t, token.Spec{Grant: grants.Of(grant), Scopes: policy.DevicesRead | policy.DevicesWrite})
}

func (s *stage) keyFor(t *testing.T, spec token.Spec) *client {
	t.Helper()
	issued := s.Issue(t, spec)
	c := connect(t, s.URL, issued.Wire)
	c.keyID = issued.Token.KeyID
	return c
}

// keyMadeByAToken returns a key, and the id of its maker, who has the whole home for now.
func (s *stage) keyMadeByAToken(t *testing.T, grant policy.Grant) (made *client, maker string) {
	t.Helper()
	const scopes = policy.DevicesRead | policy.DevicesWrite
	maker = s.Issue(t, token.Spec{Grant: grants.Of("control whole_home"), Scopes: scopes | policy.TokensWrite}).Token.KeyID
	issued, err := s.Tokens.Create(t.Context(), policy.Caller{Source: policy.SourceToken, ID: maker},
		token.Spec{Name: "Made", Grant: grant, Scopes: scopes})
	verify.NoError(t, err)
	return connect(t, s.URL, issued.Wire), maker
}

// settle returns when the gateway knows all that the home has done, as it does after any write.
func (s *stage) settle(t *testing.T) {
	t.Helper()
	if reply := s.settler.request(t, `POST /api/states/sensor.settled {"state":"yes"}`); reply.Status >= 300 {
		t.Fatal(reply)
	}
}

// update changes a row of a registry until the test ends.
func (s *stage) update(t *testing.T, kind, id, change, undo string) {
	t.Helper()
	apply := func(fields string) {
		s.owner.do(t, "config/"+kind+"_registry/update", `"%s_id":%q,%s`, kind, id, fields)
	}
	apply(change)
	t.Cleanup(func() { apply(undo) })
	s.settle(t)
}

// rename renames an entity, and waits until Core has moved its state.
func rename(t *testing.T, owner *client, from, to string) {
	t.Helper()
	owner.do(t, "config/entity_registry/update", `"entity_id":%q,"new_entity_id":%q`, from, to)
	verify.NoError(t, haclient.Poll(lasting(t), func() error {
		_, err := owner.State(lasting(t), to)
		return err
	}))
}

// renameForNow renames an entity until the test ends.
func renameForNow(t *testing.T, owner *client, from, to string) {
	t.Helper()
	rename(t, owner, from, to)
	t.Cleanup(func() { rename(t, owner, to, from) })
}
