// Package supervisor stands in for Home Assistant's Supervisor in tests: its
// proxy to Core, its word on where Core listens, and ingress.
//
// It has two loopback servers. URL is what an add-on knows as http://supervisor.
// FrontURL is Home Assistant as a browser sees it, and plays both hops of
// ingress, Core's and the Supervisor's. It dials the add-on from [Peer].
package supervisor

import (
	"context"
	"crypto/rand"
	"encoding/json"
	"fmt"
	"net"
	"net/http"
	"net/http/httptest"
	"net/url"
	"strconv"
	"strings"
	"sync"

	"latchkey/test/harness/haclient"
)

// Peer is the address from which ingress dials the add-on.
const Peer = "127.0.0.2"

// Options say what stands behind the Supervisor.
type Options struct {
	// CoreURL is a running Core on loopback, real or simulated.
	CoreURL string
	// CoreToken is an administrator's. Core credits all that the add-on does to that user.
	CoreToken string
}

// Supervisor is a running stand-in. It is safe for concurrent use.
type Supervisor struct {
	// URL is the add-on's supervisor_url.
	URL string
	// Token is the add-on's SUPERVISOR_TOKEN. Core does not know it.
	Token string
	// FrontURL is the origin of the browser's side.
	FrontURL string
	// IngressPath is such as "/api/hassio_ingress/<token>", with no final slash.
	IngressPath string

	core                   *url.URL
	coreToken, coreVersion string
	toCore, toAddon        *http.Transport
	api, front             *httptest.Server
	running                context.Context
	stop                   context.CancelFunc

	mu       sync.Mutex
	addon    string
	sessions map[string]User
	spell    *spell
	network  haclient.Object
}

// Start serves until Close. The context bounds only the start.
func Start(ctx context.Context, options Options) (*Supervisor, error) {
	core, err := url.Parse(options.CoreURL)
	if err != nil {
		return nil, err
	}
	var settings struct{ Version string }
	if err := haclient.New(options.CoreURL, options.CoreToken).JSON(ctx, http.MethodGet, "/api/config", nil, &settings); err != nil {
		return nil, fmt.Errorf("ask Core for its version: %w", err)
	}
	fromPeer := net.Dialer{LocalAddr: &net.TCPAddr{IP: net.ParseIP(Peer)}}
	s := &Supervisor{
		Token: strings.ToLower(rand.Text() + rand.Text()), IngressPath: "/api/hassio_ingress/" + ingressToken(),
		core: core, coreToken: options.CoreToken, coreVersion: settings.Version,
		toCore:   &http.Transport{DisableKeepAlives: true},
		toAddon:  &http.Transport{DialContext: fromPeer.DialContext, DisableKeepAlives: true},
		sessions: map[string]User{},
	}
	s.running, s.stop = context.WithCancel(context.WithoutCancel(ctx))
	s.SetMode(Normal)

	api := http.NewServeMux()
	api.HandleFunc("GET /core/info", s.coreInfo)
	api.HandleFunc("GET /addons/self/info", s.addonInfo)
	api.HandleFunc("GET /core/websocket", s.proxySocket)
	api.HandleFunc("GET /core/api/websocket", s.proxySocket)
	for _, method := range []string{http.MethodGet, http.MethodPost, http.MethodDelete} {
		api.HandleFunc(method+" /core/api/", s.proxyREST)
	}
	front := http.NewServeMux()
	front.HandleFunc("GET /panel", s.panel)
	front.HandleFunc(s.IngressPath+"/", s.ingress)
	s.api, s.front = s.serve(api), s.serve(front)
	s.URL, s.FrontURL = s.api.URL, s.front.URL
	return s, nil
}

// serve ends every request's context at Close, so that sockets and streams end too.
func (s *Supervisor) serve(handler http.Handler) *httptest.Server {
	server := httptest.NewUnstartedServer(screen(handler))
	server.Config.BaseContext = func(net.Listener) context.Context { return s.running }
	server.Start()
	return server
}

// Close ends both servers and every connection.
func (s *Supervisor) Close() {
	s.stop()
	s.front.Close()
	s.api.Close()
}

// Env is the environment that makes Latchkey an add-on of this Supervisor, with
// every default that would leave loopback replaced, apart from the two listeners.
func (s *Supervisor) Env() map[string]string {
	return map[string]string{
		"SUPERVISOR_TOKEN":        s.Token,
		"LATCHKEY_SUPERVISOR_URL": s.URL,
		"LATCHKEY_HA_DIRECT_HOST": s.core.Hostname(),
		"LATCHKEY_INGRESS_PEERS":  Peer,
	}
}

// admit refuses a request that lacks the add-on's token.
func (s *Supervisor) admit(w http.ResponseWriter, r *http.Request) bool {
	words := strings.Split(r.Header.Get("Authorization"), " ")
	if words[len(words)-1] != s.Token {
		refuse(w, http.StatusUnauthorized)
		return false
	}
	return true
}

// coreInfo answers while Core is down too, as the Supervisor does.
func (s *Supervisor) coreInfo(w http.ResponseWriter, r *http.Request) {
	if !s.admit(w, r) {
		return
	}
	ctx, cancel := s.during(r.Context())
	defer cancel()
	if s.stall(ctx) {
		panic(http.ErrAbortHandler)
	}
	port, _ := strconv.Atoi(s.core.Port())
	w.Header().Set("Content-Type", "application/json")
	_ = json.NewEncoder(w).Encode(haclient.Object{"result": "ok", "data": haclient.Object{
		"version": s.coreVersion, "ip_address": s.core.Hostname(), "port": port, "ssl": s.core.Scheme == "https",
	}})
}

// Publish maps a port of the add-on to one of the host. With 0 for that, it is closed.
func (s *Supervisor) Publish(port, onHost int) {
	s.mu.Lock()
	defer s.mu.Unlock()
	name := strconv.Itoa(port) + "/tcp"
	if s.network = (haclient.Object{name: onHost}); onHost == 0 {
		s.network[name] = nil
	}
}

// addonInfo answers 404 until [Supervisor.Publish] has been called.
func (s *Supervisor) addonInfo(w http.ResponseWriter, r *http.Request) {
	s.mu.Lock()
	defer s.mu.Unlock()
	switch {
	case !s.admit(w, r):
	case s.network == nil:
		refuse(w, http.StatusNotFound)
	default:
		w.Header().Set("Content-Type", "application/json")
		_ = json.NewEncoder(w).Encode(haclient.Object{"result": "ok", "data": haclient.Object{"hostname": "local-latchkey", "network": s.network}})
	}
}

// refuse writes an error as aiohttp does.
func refuse(w http.ResponseWriter, status int) {
	w.Header().Set("Content-Type", "text/plain; charset=utf-8")
	w.WriteHeader(status)
	fmt.Fprintf(w, "%d: %s", status, http.StatusText(status))
}
