package insight

import (
	"database/sql"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"latchkey/internal/config"
	"latchkey/internal/demo"
	"latchkey/internal/gateway"
	"latchkey/internal/gateway/gatewaytest"
	"latchkey/internal/identity/account"
	"latchkey/internal/identity/session"
	"latchkey/internal/identity/token"
	"latchkey/internal/policy"
	"latchkey/internal/server/api"
	"latchkey/test/harness/haclient"
)

type (
	object = haclient.Object
	list   = []string
)

// site is a gateway whose clock stands still, with an admin who has signed in.
type site struct {
	*gatewaytest.Gateway
	t     testing.TB
	house *demo.Home
	clock *gatewaytest.Clock
	admin client
}

func newSite(t *testing.T, adjust ...func(*config.Config)) *site {
	t.Helper()
	t.Parallel()
	return siteWith(t, demo.Options{}, adjust...)
}

func siteWith(t testing.TB, options demo.Options, adjust ...func(*config.Config)) *site {
	t.Helper()
	house, url := gatewaytest.Simulate(t, options)
	s := &site{t: t, house: house, clock: gatewaytest.NewClock()}
	s.Gateway = gatewaytest.StartWithClock(t, s.clock.Now, url, house.Token(), adjust...)
	s.admin = s.person("owner", policy.RoleAdmin)
	return s
}

func (s *site) must(err error) {
	s.t.Helper()
	if err != nil {
		s.t.Fatal(err)
	}
}

func (s *site) equal(what string, got, want any) {
	s.t.Helper()
	if diff := cmp.Diff(want, got); diff != "" {
		s.t.Errorf("%s (-want +got):\n%s", what, diff)
	}
}

// client is a caller. id is its key id or user id.
type client struct {
	*haclient.Client
	site       *site
	id, secret string
}

func (s *site) client(id, secret string) client {
	return client{haclient.New(s.URL, secret), s, id, secret}
}

func (s *site) person(username string, role policy.Role) client {
	s.t.Helper()
	var user account.User
	var proofs session.Proofs
	s.must(s.Accounts.Write(s.t.Context(), func(tx *sql.Tx) (err error) {
		user, err = s.Accounts.CreateTx(tx, gateway.Operator(), account.Profile{Username: username, GivenRole: role}, account.PasswordHash{})
		if err == nil {
			proofs, err = s.Sessions.BeginTx(tx, user.As(gateway.Operator()), session.Origin{Method: session.MethodPassword})
		}
		return err
	}))
	return s.client(user.ID, proofs.Bearer)
}

// key makes a token on the command line. Zero scopes are the default ones.
func (s *site) key(scopes policy.Scopes, grant policy.Grant) client {
	s.t.Helper()
	issued := s.Issue(s.t, token.Spec{Scopes: scopes, Grant: grant})
	return s.client(issued.Token.KeyID, issued.Wire)
}

// kitchenKeeper may make tokens and read the log, and knows of nothing but the kitchen.
func (s *site) kitchenKeeper(also ...string) client {
	return s.key(policy.DevicesRead|policy.DevicesWrite|policy.TokensWrite|policy.AuditRead, policy.Grant{Control: append(list{"area:kitchen"}, also...)})
}

// send takes a route such as "GET /api/states", or one under /api/v1 without that prefix.
func (c client) send(route string, body any, status int) *haclient.Response {
	c.site.t.Helper()
	method, path, _ := strings.Cut(route, " ")
	if !strings.HasPrefix(path, "/api/") {
		path = "/api/v1" + path
	}
	response, err := c.Do(c.site.t.Context(), method, path, body)
	c.site.must(err)
	if response.Status != status {
		c.site.t.Fatalf("%s: got %s, want %d", route, response, status)
	}
	return response
}

func ask[T any](c client, route string, body any) (reply T) {
	c.site.t.Helper()
	c.site.must(c.send(route, body, http.StatusOK).Decode(&reply))
	return reply
}

func (c client) issue(fields object) client {
	c.site.t.Helper()
	if fields["name"] == nil {
		fields["name"] = "Test"
	}
	var issued api.IssuedToken
	c.site.must(c.send("POST /api-tokens", fields, http.StatusCreated).Decode(&issued))
	return c.site.client(issued.Token.KeyID, issued.Wire)
}

func (c client) call(service, id string, status int) {
	c.site.t.Helper()
	c.send("POST /api/services/"+strings.Replace(service, ".", "/", 1), object{"entity_id": id}, status)
}

func (c client) neverSaw(texts ...string) {
	c.site.t.Helper()
	for _, text := range texts {
		if strings.Contains(string(c.Received()), text) {
			c.site.t.Errorf("%q was revealed", text)
		}
	}
}

func value[T any](pointer *T) (v T) {
	if pointer != nil {
		v = *pointer
	}
	return v
}

func longSessions(cfg *config.Config) {
	cfg.BearerLifetime, cfg.SessionLifetime = 1000*time.Hour, 1000*time.Hour
}
