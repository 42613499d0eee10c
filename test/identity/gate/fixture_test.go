// Package gate tests how callers are recognised, with a whole gateway in front of real Core or the simulated home.
package gate

import (
	"bufio"
	"crypto/rand"
	"database/sql"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/netip"
	"strings"
	"testing"
	"time"

	"latchkey/internal/config"
	"latchkey/internal/demo"
	"latchkey/internal/gateway"
	"latchkey/internal/gateway/gatewaytest"
	"latchkey/internal/identity/account"
	"latchkey/internal/identity/session"
	"latchkey/internal/policy"
	"latchkey/test/harness/haclient"
)

// Who is who on loopback.
const (
	anywhere       = "127.0.0.1"
	supervisor     = "127.0.0.2"
	otherAddon     = "127.0.0.3"
	proxy          = "127.0.0.4"
	adminNetwork   = "127.1.0.1"
	readingNetwork = "127.1.2.1"
)

type house struct {
	*gatewaytest.Gateway
	t *testing.T
}

// start puts the gateway in front of the simulated home.
func start(t *testing.T, adjust ...func(*config.Config)) house {
	t.Helper()
	home, url := gatewaytest.Simulate(t, demo.Options{})
	return startAt(t, url, home.Token(), adjust...)
}

// startAt turns on every way in at once.
func startAt(t *testing.T, coreURL, coreToken string, adjust ...func(*config.Config)) house {
	t.Helper()
	all := func(cfg *config.Config) {
		cfg.AuthStrategy, cfg.LocalAccounts = config.StrategyIngress, true
		cfg.IngressListen, cfg.IngressPeers = "127.0.0.1:0", []netip.Addr{netip.MustParseAddr(supervisor)}
		cfg.TrustedProxies = []netip.Prefix{netip.MustParsePrefix(proxy + "/32")}
		cfg.AllowedHosts = []string{"keys.example.org"}
		cfg.TrustedNetworks = []config.TrustedNetwork{
			{Prefix: netip.MustParsePrefix("127.1.0.0/16"), Role: policy.RoleAdmin},
			{Prefix: netip.MustParsePrefix("127.1.2.0/24"), Role: policy.RoleReadonly},
		}
	}
	return house{gatewaytest.Start(t, coreURL, coreToken, append([]func(*config.Config){all}, adjust...)...), t}
}

func (h house) must(err error) {
	h.t.Helper()
	if err != nil {
		h.t.Fatal(err)
	}
}

func (h house) addUser(role policy.Role) (user account.User) {
	h.t.Helper()
	h.must(h.Accounts.Write(h.t.Context(), func(tx *sql.Tx) (err error) {
		profile := account.Profile{Username: "u" + strings.ToLower(rand.Text()[:12]), GivenRole: role}
		user, err = h.Accounts.CreateTx(tx, gateway.Operator(), profile, account.PasswordHash{})
		return err
	}))
	return user
}

func (h house) signIn(user account.User) (proofs session.Proofs) {
	h.t.Helper()
	h.must(h.Accounts.Write(h.t.Context(), func(tx *sql.Tx) (err error) {
		proofs, err = h.Sessions.BeginTx(tx, user.As(gateway.Operator()), session.Origin{Method: session.MethodPassword})
		return err
	}))
	return proofs
}

// A caller is how a request arrives. Its header lines are sent exactly as they are spelled.
type caller struct {
	from        string
	overIngress bool
	host        string
	lines       []string
}

func (c caller) with(lines ...string) caller {
	c.lines = append(append([]string{}, c.lines...), lines...)
	return c
}

func bearer(secret string) caller {
	return caller{from: anywhere}.with("Authorization: Bearer " + secret)
}

func byCookie(proofs session.Proofs) caller {
	return caller{from: anywhere}.with("Cookie: lk_session=" + proofs.Cookie)
}

func byIngress(haUserID string) caller {
	return caller{from: supervisor, overIngress: true}.with("X-Remote-User-Id: " + haUserID)
}

type reply struct {
	status int
	header http.Header
	body   string
}

// send takes a request such as "GET /api/", with a body after a further space. A stream's body is not read.
func (h house) send(c caller, request string) reply {
	h.t.Helper()
	address := strings.TrimPrefix(h.URL, "http://")
	if c.overIngress {
		address = h.IngressAddress()
	}
	conn, err := (&net.Dialer{LocalAddr: &net.TCPAddr{IP: net.ParseIP(c.from)}}).DialContext(h.t.Context(), "tcp", address)
	h.must(err)
	defer conn.Close()
	h.must(conn.SetDeadline(time.Now().Add(time.Minute)))

	parts := append(strings.SplitN(request, " ", 3), "")
	if c.host == "" {
		c.host = "latchkey.local:8124"
	}
	head := append([]string{parts[0] + " " + parts[1] + " HTTP/1.1", "Host: " + c.host, fmt.Sprint("Content-Length: ", len(parts[2]))}, c.lines...)
	_, err = io.WriteString(conn, strings.Join(head, "\r\n")+"\r\n\r\n"+parts[2])
	h.must(err)
	response, err := http.ReadResponse(bufio.NewReader(conn), &http.Request{Method: parts[0]})
	h.must(err)
	r := reply{status: response.StatusCode, header: response.Header}
	if response.Header.Get("Content-Type") == "text/event-stream" {
		_ = conn.Close()
	} else {
		body, err := io.ReadAll(response.Body)
		h.must(err)
		r.body = string(body)
	}
	_ = response.Body.Close()
	return r
}

// who says how the gate takes a caller: "ingress admin", or the status and code of its refusal.
func (h house) who(c caller) string {
	h.t.Helper()
	var body struct {
		Code   string `json:"error_code"`
		Source string `json:"source"`
		User   struct {
			Role string `json:"role"`
		} `json:"user"`
	}
	if r := h.send(c, "GET /api/v1/api-tokens/lk_00000000"); r.status != http.StatusNotFound {
		if h.must(haclient.Decode([]byte(r.body), &body)); body.Code != "MISSING_SCOPE" {
			return fmt.Sprint(r.status, " ", body.Code)
		}
	}
	h.must(haclient.Decode([]byte(h.send(c, "GET /api/v1/auth/whoami").body), &body))
	return strings.TrimSpace(body.Source + " " + body.User.Role)
}

func (h house) waitFor(c caller, want string) {
	h.t.Helper()
	h.must(haclient.Poll(h.t.Context(), func() error {
		if got := h.who(c); got != want {
			return fmt.Errorf("the caller is %q, want %q", got, want)
		}
		return nil
	}))
}

type whoCase struct {
	name   string
	caller caller
	want   string
}

func (h house) checkAll(cases []whoCase) {
	h.t.Helper()
	for _, c := range cases {
		if got := h.who(c.caller); got != c.want {
			h.t.Errorf("%s: got %q, want %q", c.name, got, c.want)
		}
	}
}

const unauthorized = "401 UNAUTHORIZED"
