package sharing

import (
	"bytes"
	"database/sql"
	"fmt"
	"log/slog"
	"net/http"
	"net/netip"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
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
	"latchkey/internal/server/api"
	"latchkey/test/harness/answer"
	"latchkey/test/harness/haclient"
)

type (
	object = haclient.Object
	list   = []string
)

// The lamps of the simulated home that the tests share out.
const (
	flatLamp    = "light.flat_lamp"
	flatLock    = "lock.flat_door"
	flatPrivate = "light.flat_private"
	atticLamp   = "light.attic_lamp"
	ownLamp     = "light.own_lamp"
)

func flatGrant() object {
	return object{"control": list{"light.flat_*", flatLock}, "deny": list{flatPrivate}}
}

// site is a gateway whose clock stands still, with a platform admin. The test is
// its trusted proxy, so each client has an address of its own.
type site struct {
	*gatewaytest.Gateway
	t     *testing.T
	house *demo.Home
	clock *gatewaytest.Clock
	owner *client

	coreURL, coreToken string
	clients            atomic.Int32
}

func newSite(t *testing.T, adjust ...func(*config.Config)) *site {
	t.Helper()
	s := newBareSite(t, adjust...)
	s.owner = s.person("owner", policy.RoleAdmin)
	return s
}

// newBareSite has no account yet.
func newBareSite(t *testing.T, adjust ...func(*config.Config)) *site {
	t.Helper()
	t.Parallel()
	house, url := gatewaytest.Simulate(t, demo.Options{})
	for _, id := range []string{flatLamp, flatPrivate, atticLamp, ownLamp} {
		house.PutEntity(demo.Entity{ID: id, State: "off"})
	}
	house.PutEntity(demo.Entity{ID: flatLock, State: "locked"})
	s := &site{t: t, house: house, clock: gatewaytest.NewClock(), coreURL: url, coreToken: house.Token()}
	s.launch(t.TempDir(), adjust)
	return s
}

func (s *site) launch(dataDir string, adjust []func(*config.Config)) {
	s.t.Helper()
	s.Gateway = gatewaytest.StartWithClock(s.t, s.clock.Now, s.coreURL, s.coreToken, func(cfg *config.Config) {
		cfg.DataDir, cfg.IngressListen, cfg.LogLevel = dataDir, "127.0.0.1:0", slog.LevelDebug
		cfg.TrustedProxies = []netip.Prefix{netip.MustParsePrefix("127.0.0.1/32")}
		cfg.IngressPeers = []netip.Addr{netip.MustParseAddr("127.0.0.2")}
		for _, change := range adjust {
			change(cfg)
		}
	})
}

// restart keeps the data. Clients that were made before it must be renewed.
func (s *site) restart(adjust ...func(*config.Config)) {
	s.t.Helper()
	s.Stop()
	s.launch(s.DataDir, adjust)
	s.owner = s.owner.renewed()
}

func (s *site) must(err error) {
	s.t.Helper()
	if err != nil {
		s.t.Fatal(err)
	}
}

func (s *site) eventually(check func() error) {
	s.t.Helper()
	s.must(haclient.Poll(s.t.Context(), check))
}

// same compares lists of strings in any order.
func (s *site) same(what string, got, want any) {
	s.t.Helper()
	if diff := cmp.Diff(want, got, cmpopts.SortSlices(strings.Compare), cmpopts.EquateEmpty()); diff != "" {
		s.t.Errorf("%s (-want +got):\n%s", what, diff)
	}
}

// person makes an account with no password, as an identity provider would, and signs it in.
func (s *site) person(username string, role policy.Role) *client {
	s.t.Helper()
	return s.personWith(account.Profile{Username: username, GivenRole: role})
}

func (s *site) personWith(profile account.Profile) *client {
	s.t.Helper()
	var u account.User
	s.must(s.Accounts.Write(s.t.Context(), func(tx *sql.Tx) (err error) {
		u, err = s.Accounts.CreateTx(tx, gateway.Operator(), profile, account.PasswordHash{})
		return err
	}))
	return s.signIn(u)
}

func (s *site) signIn(u account.User) *client {
	s.t.Helper()
	var proofs session.Proofs
	s.must(s.Accounts.Write(s.t.Context(), func(tx *sql.Tx) (err error) {
		proofs, err = s.Sessions.BeginTx(tx, u.As(policy.Caller{}), session.Origin{Method: session.MethodHAToken})
		return err
	}))
	c := s.bearer(proofs.Bearer)
	c.user = u
	return c
}

// tenant has the owner make one, and returns its slug.
func (s *site) tenant(name string, grant object) string {
	s.t.Helper()
	return answer.As[api.Tenant](s.owner.do("POST /tenants", object{"name": name, "grant": grant}).Want(http.StatusCreated)).Slug
}

// member makes a guest's account with a role in a tenant.
func (s *site) member(username, slug, role string) *client {
	s.t.Helper()
	c := s.person(username, policy.RoleGuest)
	s.seat(c, slug, role)
	return c
}

func (s *site) seat(c *client, slug, role string) {
	s.t.Helper()
	s.owner.do("PUT /tenants/"+slug+"/members/"+c.user.ID, object{"role": role}).Want(http.StatusOK)
}

// wantRow waits for an audit row with the action and code, and returns it.
func (s *site) wantRow(action, code string) (found audit.Row) {
	s.t.Helper()
	s.eventually(func() error {
		rows, _, err := s.Audit.Query(s.t.Context(), audit.Filter{Action: action})
		for _, row := range rows {
			if row.Code == code {
				found = row
				return nil
			}
		}
		return fmt.Errorf("no %s row with the code %q in %v (%w)", action, code, rows, err)
	})
	return found
}

// wantUnkept stops the gateway, and looks for the secrets in its log and in its files, the audit log among them.
func (s *site) wantUnkept(secrets ...string) {
	s.t.Helper()
	s.Stop()
	kept := []byte(s.Log())
	files, err := filepath.Glob(filepath.Join(s.DataDir, "latchkey.db*"))
	s.must(err)
	for _, name := range files {
		content, err := os.ReadFile(name)
		s.must(err)
		kept = append(kept, content...)
	}
	if !bytes.Contains(kept, []byte("user.create")) {
		s.t.Fatal("the audit log is not among the files")
	}
	for _, secret := range secrets {
		if bytes.Contains(kept, []byte(secret)) {
			s.t.Errorf("the secret %q is in the log or the database", secret)
		}
	}
}
