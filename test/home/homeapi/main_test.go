package homeapi

import (
	"context"
	"encoding/json"
	"fmt"
	"net/http"
	"strconv"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"latchkey/internal/audit"
	"latchkey/internal/gateway/gatewaytest"
	"latchkey/internal/identity/token"
	"latchkey/internal/policy"
	"latchkey/test/harness/haclient"
	"latchkey/test/harness/verify"
)

type object = haclient.Object

// site is a gateway in front of Core. Its own methods act with a key that holds everything.
type site struct {
	client
	gateway *gatewaytest.Gateway
	// direct speaks to Core itself, as its owner.
	direct *haclient.Client
}

var wholeHome = policy.Grant{Control: []string{policy.WholeHome}}

func (s *site) key(t *testing.T, scopes policy.Scopes, grant policy.Grant) client {
	t.Helper()
	return client{t, haclient.New(s.gateway.URL, s.gateway.Issue(t, token.Spec{Scopes: scopes, Grant: grant}).Wire)}
}

// in returns the site for use in a subtest.
func (s site) in(t *testing.T) *site {
	s.t = t
	return &s
}

// client calls /api/v1 with one key.
type client struct {
	t    *testing.T
	http *haclient.Client
}

// do sends a route such as "GET /devices", and fails the test unless the reply has that status.
func (c client) do(route string, body any, status int) reply {
	c.t.Helper()
	got := c.try(route, body)
	if got.Status != status {
		c.t.Fatalf("%s: want %d, got %s", route, status, got)
	}
	return got
}

func (c client) try(route string, body any) reply {
	c.t.Helper()
	method, path, _ := strings.Cut(route, " ")
	response, err := c.http.Do(context.WithoutCancel(c.t.Context()), method, "/api/v1"+path, body)
	if err != nil {
		c.t.Fatal(err)
	}
	return reply{response, c.t}
}

func (c client) get(path string) reply {
	c.t.Helper()
	return c.do("GET "+path, nil, http.StatusOK)
}

type reply struct {
	*haclient.Response
	t *testing.T
}

// at follows a path such as "results/0/ok". A * stands for each item of a list.
func (r reply) at(path string) any {
	r.t.Helper()
	var value any
	if err := json.Unmarshal(r.Body, &value); err != nil {
		r.t.Fatalf("%v in %s", err, r)
	}
	return follow(value, strings.FieldsFunc(path, func(r rune) bool { return r == '/' }))
}

func follow(value any, steps []string) any {
	if len(steps) == 0 {
		return value
	}
	items, isList := value.([]any)
	if !isList {
		members, _ := value.(map[string]any)
		return follow(members[steps[0]], steps[1:])
	}
	if i, err := strconv.Atoi(steps[0]); err == nil && i < len(items) {
		return follow(items[i], steps[1:])
	}
	each := []any{}
	for _, item := range items {
		each = append(each, follow(item, steps[1:]))
	}
	return each
}

func (r reply) text(path string) string {
	r.t.Helper()
	text, _ := r.at(path).(string)
	return text
}

// has checks the value at each path.
func (r reply) has(want object) reply {
	r.t.Helper()
	for path, value := range want {
		same(r.t, path+" of "+r.String(), value, r.at(path))
	}
	return r
}

func (r reply) mentions(texts ...string) reply {
	r.t.Helper()
	for _, text := range texts {
		if !strings.Contains(string(r.Body), text) {
			r.t.Errorf("want %q in %s", text, r)
		}
	}
	return r
}

// same compares two values as JSON.
func same(t *testing.T, what string, want, got any) {
	t.Helper()
	if diff := cmp.Diff(plain(want), plain(got)); diff != "" {
		t.Errorf("%s (-want +got):\n%s", what, diff)
	}
}

func plain(value any) (decoded any) {
	data, _ := json.Marshal(value)
	_ = json.Unmarshal(data, &decoded)
	return decoded
}

// inCore reads a route of Core's own API.
func (s *site) inCore(path string) reply {
	s.t.Helper()
	response, err := s.direct.Get(s.t.Context(), "/api/"+path)
	verify.NoError(s.t, err)
	return reply{response, s.t}
}

// ask runs a command in Core.
func (s *site) ask(command object) reply {
	s.t.Helper()
	ctx := context.WithoutCancel(s.t.Context())
	socket, err := s.direct.Connect(ctx)
	verify.NoError(s.t, err)
	defer socket.Close()
	var result json.RawMessage
	verify.NoError(s.t, socket.Call(ctx, command, &result))
	return reply{&haclient.Response{Status: http.StatusOK, Body: result}, s.t}
}

func (s *site) call(service string, data object) {
	s.t.Helper()
	domain, name, _ := strings.Cut(service, ".")
	verify.NoError(s.t, s.direct.CallService(s.t.Context(), domain, name, data))
}

// eventually waits until the value at a path of what read gives is as wanted.
func eventually(t *testing.T, read func() reply, want object) {
	t.Helper()
	verify.Eventually(t, func() error {
		got := read()
		for path, value := range want {
			if got.Status != http.StatusOK || !cmp.Equal(plain(value), got.at(path)) {
				return fmt.Errorf("want %v at %s of %s", value, path, got)
			}
		}
		return nil
	})
}

func (s *site) awaitState(id string, want object) {
	s.t.Helper()
	eventually(s.t, func() reply { return s.inCore("states/" + id) }, want)
}

// audited returns the rows of the gateway's audit log that match, newest first.
func (s *site) audited(filter audit.Filter) []audit.Row {
	s.t.Helper()
	filter.Limit = 1000
	rows, _, err := s.gateway.Audit.Query(s.t.Context(), filter)
	verify.NoError(s.t, err)
	return rows
}
