package consent

import (
	"crypto/rand"
	"database/sql"
	"fmt"
	"net/http"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"latchkey/internal/audit"
	"latchkey/internal/config"
	"latchkey/internal/demo"
	"latchkey/internal/gateway"
	"latchkey/internal/gateway/gatewaytest"
	"latchkey/internal/identity/account"
	"latchkey/internal/identity/session"
	"latchkey/internal/policy"
	"latchkey/test/harness/fixture"
	"latchkey/test/harness/haclient"
)

type object = haclient.Object

var (
	kitchenKey    = object{"name": "Kitchen app", "grant": object{"control": []string{"area:kitchen & light.*"}}}
	kitchenLights = []string{fixture.CeilingLight, fixture.HiddenLight, fixture.KitchenLight}
)

// house is a gateway whose clock stands still, with an admin who is signed in.
type house struct {
	*gatewaytest.Gateway
	t     *testing.T
	clock *gatewaytest.Clock
	owner person

	coreURL, coreToken string
}

type person struct {
	account.User
	*haclient.Client
}

// start puts the gateway in front of the simulated home.
func start(t *testing.T, adjust ...func(*config.Config)) house {
	t.Helper()
	home, url := gatewaytest.Simulate(t, demo.Options{})
	return startAt(t, url, home.Token(), adjust...)
}

func startAt(t *testing.T, coreURL, coreToken string, adjust ...func(*config.Config)) house {
	t.Helper()
	h := house{t: t, clock: gatewaytest.NewClock(), coreURL: coreURL, coreToken: coreToken}
	h.Gateway = gatewaytest.StartWithClock(t, h.clock.Now, coreURL, coreToken, adjust...)
	h.owner = h.signIn(policy.RoleAdmin)
	return h
}

func (h house) restart(adjust ...func(*config.Config)) house {
	h.t.Helper()
	h.Stop()
	return startAt(h.t, h.coreURL, h.coreToken, append(adjust, func(cfg *config.Config) { cfg.DataDir = h.DataDir })...)
}

func (h house) must(err error) {
	h.t.Helper()
	if err != nil {
		h.t.Fatal(err)
	}
}

func (h house) same(what string, got, want any) {
	h.t.Helper()
	if diff := cmp.Diff(want, got, cmpopts.EquateEmpty()); diff != "" {
		h.t.Errorf("%s (-want +got):\n%s", what, diff)
	}
}

func (h house) signIn(role policy.Role) (p person) {
	h.t.Helper()
	h.must(h.Accounts.Write(h.t.Context(), func(tx *sql.Tx) (err error) {
		profile := account.Profile{Username: "u" + strings.ToLower(rand.Text()[:12]), GivenRole: role}
		if p.User, err = h.Accounts.CreateTx(tx, gateway.Operator(), profile, account.PasswordHash{}); err != nil {
			return err
		}
		proofs, err := h.Sessions.BeginTx(tx, p.As(gateway.Operator()), session.Origin{Method: session.MethodPassword})
		p.Client = haclient.New(h.URL, proofs.Bearer)
		return err
	}))
	return p
}

func (h house) anyone() *haclient.Client { return haclient.New(h.URL, "") }

// send takes a request such as "GET /api/", and pairs of header names and values.
func (h house) send(by *haclient.Client, request string, body any, header ...string) *haclient.Response {
	h.t.Helper()
	method, path, _ := strings.Cut(request, " ")
	r, err := by.NewRequest(h.t.Context(), method, path, body)
	h.must(err)
	for pair := range slices.Chunk(header, 2) {
		r.Header.Set(pair[0], pair[1])
	}
	reply, err := by.Send(r)
	h.must(err)
	return reply
}

func (h house) want(status int, reply *haclient.Response) (body object) {
	h.t.Helper()
	if reply.Status != status {
		h.t.Fatalf("got %s, want %d", reply, status)
	}
	if len(reply.Body) > 0 {
		h.must(reply.Decode(&body))
	}
	return body
}

// outcome is a reply's status and its error code, if it has one.
func outcome(reply *haclient.Response) string {
	var body struct {
		Error string
		Code  string `json:"error_code"`
	}
	_ = reply.Decode(&body)
	return strings.TrimSpace(fmt.Sprint(reply.Status, " ", body.Error, body.Code))
}

// opens returns the status that a secret gets from Home Assistant's API.
func (h house) opens(secret string) int {
	h.t.Helper()
	return h.send(haclient.New(h.URL, secret), "GET /api/", nil).Status
}

func (h house) sees(secret string) (ids []string) {
	h.t.Helper()
	var states []haclient.State
	h.must(haclient.New(h.URL, secret).JSON(h.t.Context(), http.MethodGet, "/api/states", nil, &states))
	for _, state := range states {
		ids = append(ids, state.EntityID)
	}
	return slices.Sorted(slices.Values(ids))
}

func (h house) tokenCount() int {
	h.t.Helper()
	tokens, err := h.Tokens.List(gateway.Operator())
	h.must(err)
	return len(tokens)
}

// awaitRow waits for an audit row whose reason has the words.
func (h house) awaitRow(action string, outcome audit.Outcome, words string) (row audit.Row) {
	h.t.Helper()
	h.must(haclient.Poll(h.t.Context(), func() error {
		rows, _, err := h.Audit.Query(h.t.Context(), audit.Filter{Action: action, Outcome: outcome, Limit: 100})
		h.must(err)
		i := slices.IndexFunc(rows, func(r audit.Row) bool { return strings.Contains(r.Reason, words) })
		if i < 0 {
			return fmt.Errorf("no %s row says %q: %v", action, words, rows)
		}
		row = rows[i]
		return nil
	}))
	return row
}
