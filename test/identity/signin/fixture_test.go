package signin

import (
	"fmt"
	"net/http"
	"net/netip"
	"sync/atomic"
	"testing"

	"latchkey/internal/audit"
	"latchkey/internal/config"
	"latchkey/internal/demo"
	"latchkey/internal/gateway"
	"latchkey/internal/gateway/gatewaytest"
	"latchkey/internal/identity/account"
	"latchkey/internal/policy"
	"latchkey/test/harness/haclient"
)

type object = haclient.Object

const (
	password      = "a long enough password"
	otherPassword = "another long password"
)

// site is a gateway whose clock stands still. The test is its trusted proxy, so
// each client has an address of its own.
type site struct {
	*gatewaytest.Gateway
	t                  *testing.T
	clock              *gatewaytest.Clock
	coreURL, coreToken string
	clients            atomic.Int32
}

// newSite stands in front of the simulated home.
func newSite(t *testing.T, adjust ...func(*config.Config)) *site {
	t.Helper()
	t.Parallel()
	house, url := gatewaytest.Simulate(t, demo.Options{})
	return siteAt(t, url, house.Token(), adjust...)
}

func siteAt(t *testing.T, coreURL, coreToken string, adjust ...func(*config.Config)) *site {
	t.Helper()
	s := &site{t: t, clock: gatewaytest.NewClock(), coreURL: coreURL, coreToken: coreToken}
	s.launch(t.TempDir(), adjust)
	return s
}

func (s *site) launch(dataDir string, adjust []func(*config.Config)) {
	s.t.Helper()
	s.Gateway = gatewaytest.StartWithClock(s.t, s.clock.Now, s.coreURL, s.coreToken, func(cfg *config.Config) {
		cfg.DataDir, cfg.IngressListen = dataDir, "127.0.0.1:0"
		cfg.TrustedProxies = []netip.Prefix{netip.MustParsePrefix("127.0.0.1/32")}
		cfg.IngressPeers = []netip.Addr{netip.MustParseAddr("127.0.0.2")}
		for _, change := range adjust {
			change(cfg)
		}
	})
}

func (s *site) restart(adjust ...func(*config.Config)) {
	s.t.Helper()
	s.Stop()
	s.launch(s.DataDir, adjust)
}

func underIngress(cfg *config.Config) { cfg.AuthStrategy = config.StrategyIngress }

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

func (s *site) addUser(username string, role policy.Role) account.User {
	s.t.Helper()
	profile := account.Profile{Username: username, Email: username + "@example.org", GivenRole: role}
	u, err := s.Accounts.Create(s.t.Context(), gateway.Operator(), profile, password)
	s.must(err)
	return u
}

// signedIn makes a user, and returns a browser in which they have signed in.
func (s *site) signedIn(username string, role policy.Role) *client {
	s.t.Helper()
	s.addUser(username, role)
	return s.browserOf(username)
}

func (s *site) browserOf(username string) *client {
	s.t.Helper()
	c := s.client()
	c.login(username, password).Want(http.StatusOK)
	return c
}

// wantRow waits for an audit row with the action and code, and returns it.
func (s *site) wantRow(action, code string) (found audit.Row) {
	s.t.Helper()
	s.eventually(func() error {
		rows, _, err := s.Audit.Query(s.t.Context(), audit.Filter{Action: action})
		for _, row := range rows {
			if row.Code == code && (row.Outcome == audit.Allowed) == (code == "") {
				found = row
				return nil
			}
		}
		return fmt.Errorf("no %s row with the code %q in %v (%w)", action, code, rows, err)
	})
	return found
}

func (s *site) socket(bearer string) *haclient.Socket {
	s.t.Helper()
	socket, err := haclient.New(s.URL, bearer).Connect(s.t.Context())
	s.must(err)
	s.t.Cleanup(socket.Close)
	return socket
}

func (s *site) wantClosed(socket *haclient.Socket) {
	s.t.Helper()
	_, err := socket.WaitClosed(s.t.Context())
	s.must(err)
}
