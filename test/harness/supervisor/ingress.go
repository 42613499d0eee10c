package supervisor

import (
	"bytes"
	"cmp"
	"context"
	"io"
	"maps"
	"net"
	"net/http"
	"strings"

	"github.com/gorilla/websocket"
)

// coreAddress is Core as the Supervisor sees it, and so ends X-Forwarded-For. It is never dialled.
const coreAddress = "172.30.32.1"

// SetAddon names the add-on's ingress listener, as "127.0.0.1:port". Until then, ingress answers 502.
func (s *Supervisor) SetAddon(address string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.addon = address
}

func (s *Supervisor) ingress(w http.ResponseWriter, r *http.Request) {
	user, ok := s.userOf(r)
	if !ok {
		refuse(w, http.StatusUnauthorized)
		return
	}
	s.mu.Lock()
	addon := s.addon
	s.mu.Unlock()
	target := addon + strings.TrimPrefix(r.URL.RequestURI(), s.IngressPath)
	switch header := s.ingressHeader(r, user); {
	case addon == "":
		refuse(w, http.StatusBadGateway)
	case websocket.IsWebSocketUpgrade(r):
		s.ingressSocket(w, r, "ws://"+target, header)
	default:
		s.ingressRequest(w, r, "http://"+target, header)
	}
}

// ingressHeader is the browser's header after both hops. Host, Origin,
// Authorization and Cookie pass through, and so do a client's own
// X-Forwarded-Host and X-Forwarded-Proto.
func (s *Supervisor) ingressHeader(r *http.Request, user User) http.Header {
	header := r.Header.Clone()
	for _, name := range []string{
		"Connection", "Upgrade", "Content-Length", "Content-Encoding", "Accept-Encoding",
		"Sec-Websocket-Extensions", "Sec-Websocket-Protocol", "Sec-Websocket-Version", "Sec-Websocket-Key",
	} {
		header.Del(name)
	}
	client, _, _ := net.SplitHostPort(r.RemoteAddr)
	for name, value := range map[string]string{
		"X-Hass-Source":              "core.ingress",
		"X-Ingress-Path":             s.IngressPath,
		"X-Forwarded-For":            strings.Join(append(header.Values("X-Forwarded-For"), client, coreAddress), ", "),
		"X-Forwarded-Host":           cmp.Or(header.Get("X-Forwarded-Host"), r.Host),
		"X-Forwarded-Proto":          cmp.Or(header.Get("X-Forwarded-Proto"), "http"),
		"X-Remote-User-Id":           user.ID,
		"X-Remote-User-Name":         user.Username,
		"X-Remote-User-Display-Name": user.Name,
	} {
		if header.Del(name); value != "" {
			header.Set(name, value)
		}
	}
	return header
}

func (s *Supervisor) ingressRequest(w http.ResponseWriter, r *http.Request, url string, header http.Header) {
	body, err := io.ReadAll(r.Body)
	if err != nil {
		refuse(w, http.StatusBadRequest)
		return
	}
	request, err := http.NewRequestWithContext(r.Context(), r.Method, url, bytes.NewReader(body))
	if err != nil {
		refuse(w, http.StatusBadRequest)
		return
	}
	request.Header, request.Host = header, r.Host
	response, err := s.toAddon.RoundTrip(request)
	if err != nil {
		refuse(w, http.StatusBadGateway)
		return
	}
	defer response.Body.Close()
	maps.Copy(w.Header(), response.Header)
	w.Header().Del("Connection")
	w.Header().Set("Content-Type", mediaType(response.Header))
	w.WriteHeader(response.StatusCode)
	stream(w, response.Body, func() bool { return false })
}

// ingressSocket accepts before it dials, so the add-on's refusal looks like a socket that opens and closes.
func (s *Supervisor) ingressSocket(w http.ResponseWriter, r *http.Request, url string, header http.Header) {
	ctx, cancel := context.WithCancel(r.Context())
	defer cancel()
	browser, err := accept(ctx, w, r, maxViaIngress)
	if err != nil {
		return
	}
	header.Set("Host", r.Host)
	dialer := &websocket.Dialer{NetDialContext: s.toAddon.DialContext, Subprotocols: websocket.Subprotocols(r)}
	addon, err := dial(ctx, dialer, url, header, maxViaIngress)
	if err != nil {
		return
	}
	all := func([]byte) bool { return true }
	go func() {
		defer cancel()
		relay(addon, browser, all)
	}()
	relay(browser, addon, all)
}
