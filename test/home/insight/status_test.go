package insight

import (
	"errors"
	"net"
	"net/http"
	"net/netip"
	"net/url"
	"strconv"
	"strings"
	"testing"
	"time"

	"latchkey/addon"
	"latchkey/internal/config"
	"latchkey/internal/demo"
	"latchkey/internal/gateway/gatewaytest"
	"latchkey/internal/policy"
	"latchkey/internal/server/api"
	"latchkey/test/harness/haclient"
	"latchkey/test/harness/supervisor"
)

func (s *site) awaitStatus(what string, holds func(api.Status) bool) {
	s.t.Helper()
	s.must(haclient.Poll(s.t.Context(), func() error {
		if !holds(ask[api.Status](s.admin, "GET /status", nil)) {
			return errors.New("waiting for " + what)
		}
		return nil
	}))
}

func TestStatus(t *testing.T) {
	s := newSite(t, func(cfg *config.Config) { cfg.Warnings = list{"A doubtful setting."} })
	wholeHome := policy.Grant{Control: list{policy.WholeHome}}
	lasting, mighty := s.key(0, wholeHome), s.key(policy.AllScopes, wholeHome)
	s.admin.issue(object{"grant": wholeHome, "expires_at": s.clock.Now().Add(time.Hour)})
	s.Revoke(t, s.key(0, wholeHome).id)
	s.kitchenKeeper()
	opened := s.clock.Now().UTC()
	socket, err := lasting.Connect(t.Context())
	s.must(err)
	defer socket.Close()
	s.awaitStatus("the client", func(status api.Status) bool { return len(status.Clients) > 0 })
	s.clock.Advance(time.Minute)

	status := ask[api.Status](s.admin, "GET /status", nil)
	s.equal("clients", status.Clients, []api.OpenClient{{
		Source: "token", ID: lasting.id, Name: "Test", Door: "websocket", Route: "GET /api/websocket", Address: "127.0.0.1", Since: opened,
	}})
	s.equal("uptime", status.UptimeSeconds, int64(60))
	s.equal("Core", status.HomeAssistant, api.CoreStatus{
		Missing:   []api.Missing{},
		Connected: true, Version: new(ask[object](lasting, "GET /api/config", nil)["version"].(string)),
		Entities: new(len(ask[[]object](lasting, "GET /api/states", nil))),
	})
	var warnings list
	for _, w := range status.Warnings {
		warnings = append(warnings, w.Code+" "+value(w.KeyID))
	}
	s.equal("warnings", warnings, list{"setting ", "lasting_full_control " + mighty.id, "lasting_whole_home " + lasting.id})

	socket.Close()
	s.house.Down()
	s.awaitStatus("both to go", func(status api.Status) bool {
		core := status.HomeAssistant
		return len(status.Clients) == 0 && !core.Connected && core.Version == nil && core.Entities == nil && core.Problem != nil
	})
}

func TestAddressStandalone(t *testing.T) {
	s := newSite(t)
	s.equal("by the request", ask[api.Address](s.person("guest", policy.RoleGuest), "GET /address", nil), api.Address{URL: s.URL, Source: "request", Reachable: true})
	named := siteWith(t, demo.Options{}, func(cfg *config.Config) { cfg.PublicURL = "https://keys.example.org" })
	s.equal("by the setting", ask[api.Address](named.admin, "GET /address", nil), api.Address{URL: "https://keys.example.org", Source: "public_url", Reachable: true})
}

func TestAddressUnderIngress(t *testing.T) {
	house, coreURL := gatewaytest.Simulate(t, demo.Options{})
	s := &site{t: t}
	stand, err := supervisor.Start(t.Context(), supervisor.Options{CoreURL: coreURL, CoreToken: house.Token()})
	s.must(err)
	t.Cleanup(stand.Close)
	env := stand.Env()
	env["LATCHKEY_DATA_DIR"] = t.TempDir()
	asAddon, err := addon.Load(config.Flags{}, func(name string) string { return env[name] })
	s.must(err)
	s.Gateway = gatewaytest.Start(t, coreURL, house.Token(), func(cfg *config.Config) {
		cfg.Published, cfg.HADirect = asAddon.Published, asAddon.HADirect
		cfg.IngressListen, cfg.IngressPeers = "127.0.0.1:0", []netip.Addr{netip.MustParseAddr(supervisor.Peer)}
	})
	stand.SetAddon(s.IngressAddress())
	c := s.key(0, policy.Grant{})
	through := func(host string) (address api.Address) {
		request, err := haclient.New(stand.IngressURL(), c.secret).NewRequest(t.Context(), http.MethodGet, "/api/v1/address", nil)
		s.must(err)
		request.Host = host
		request.AddCookie(stand.Cookie(supervisor.User{ID: "someone"}))
		response, err := c.Send(request)
		s.must(err)
		s.must(response.Decode(&address))
		return address
	}
	own, err := url.Parse(s.URL)
	s.must(err)
	port, err := strconv.Atoi(own.Port())
	s.must(err)
	at := func(host string) string { return "http://" + net.JoinHostPort(host, own.Port()) }
	inside := new(at("local-latchkey"))

	s.equal("unasked", through("pi.local:8123"), api.Address{URL: at("pi.local"), Source: "listener", Reachable: true})
	stand.Publish(port, 9000)
	for host, want := range map[string]string{"pi.local:8123": "pi.local", "[fd00::1]:8123": "[fd00::1]", "x.ui.nabu.casa": "homeassistant.local"} {
		s.equal(host, through(host), api.Address{URL: "http://" + want + ":9000", Source: "supervisor", Reachable: true, AddonURL: inside})
	}
	stand.Publish(port, 0)
	s.equal("closed", through("pi.local"), api.Address{URL: at("pi.local"), Source: "supervisor", AddonURL: inside})
}

func TestClientErrorsAreMaskedCutAndLimited(t *testing.T) {
	s := newSite(t)
	stranger, wire := s.client("", ""), s.key(0, policy.Grant{}).secret
	stranger.send("POST /api/client-errors", object{
		"message": "Why? It broke with " + wire + "\nlevel=ERROR " + strings.Repeat("x", 100_000),
		"url":     "http://pi.local/api/hassio_ingress/ingresssecret/reset?code=querysecret#fragmentsecret",
		"stack":   "at run (http://pi.local/invitation#stacksecret:12:34)\nat http://pi.local/#lastsecret", "line": 12,
	}, http.StatusNoContent)
	log := s.Log()
	for _, absent := range (list{wire[12:], "secret", "\nlevel=ERROR", strings.Repeat("x", 501)}) {
		s.equal("the log has "+absent[:6], strings.Contains(log, absent), false)
	}
	for _, present := range (list{"Why? It broke with", "/reset?[masked]", "invitation#[masked]:12:34"}) {
		s.equal("the log has "+present, strings.Contains(log, present), true)
	}

	stranger.send("POST /client-errors", object{}, http.StatusUnprocessableEntity)
	for range 9 {
		stranger.send("POST /client-errors", object{"message": "again"}, http.StatusNoContent)
	}
	stranger.send("POST /client-errors", object{"message": "too many"}, http.StatusTooManyRequests)
	s.equal("the refused one is logged", strings.Contains(s.Log(), "too many"), false)
	s.clock.Advance(time.Minute)
	stranger.send("POST /client-errors", object{"message": "later"}, http.StatusNoContent)
}
