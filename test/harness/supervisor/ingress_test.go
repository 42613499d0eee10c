//go:build !quick

package supervisor

import (
	"encoding/json"
	"net"
	"net/http"
	"net/http/cookiejar"
	"net/http/httptest"
	"strings"
	"testing"

	"latchkey/test/harness/verify"

	"github.com/google/go-cmp/cmp"
	"github.com/gorilla/websocket"
)

// startEcho puts an add-on behind ingress that tells what it was sent.
func startEcho(t *testing.T) *Supervisor {
	s, _ := start(t)
	addon := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		peer, _, _ := net.SplitHostPort(r.RemoteAddr)
		seen := map[string]string{"peer": peer, "uri": r.RequestURI, "host": r.Host}
		for name, values := range r.Header {
			if strings.HasPrefix(name, "X-") || name == "Authorization" {
				seen[name] = strings.Join(values, "|")
			}
		}
		switch r.URL.Path {
		case "/refused":
			w.WriteHeader(http.StatusForbidden)
		case "/socket":
			if conn, err := new(websocket.Upgrader).Upgrade(w, r, nil); err == nil {
				_, message, _ := conn.ReadMessage()
				seen["message"] = string(message)
				_ = conn.WriteJSON(seen)
				conn.Close()
			}
		default:
			w.Header()["Set-Cookie"] = []string{"a=1", "b=2"}
			w.Header().Set("Content-Type", "application/json; charset=utf-8")
			_ = json.NewEncoder(w).Encode(seen)
		}
	}))
	t.Cleanup(addon.Close)
	s.SetAddon(addon.Listener.Addr().String())
	return s
}

func wantSeen(s *Supervisor, uri string) map[string]string {
	host := strings.TrimPrefix(s.FrontURL, "http://")
	return map[string]string{
		"peer": Peer, "uri": uri, "host": host,
		"X-Remote-User-Id": "1234", "X-Ingress-Path": s.IngressPath, "X-Hass-Source": "core.ingress",
		"X-Forwarded-For": "127.0.0.1, " + coreAddress, "X-Forwarded-Host": host, "X-Forwarded-Proto": "http",
	}
}

func TestIngressRequest(t *testing.T) {
	s := startEcho(t)
	got := fetch(t, s.Browser(User{ID: "1234", Username: "guest"}), s.IngressURL()+"/a%20b?c=d", http.Header{
		"X-Remote-User-Id": {"owner"}, "X-Remote-User-Display-Name": {"Owner"}, "X-Ingress-Path": {"/other"},
		"X-Forwarded-For": {"127.0.0.9"}, "X-Forwarded-Proto": {"https"}, "Authorization": {"Bearer own"},
	})
	var seen map[string]string
	verify.NoError(t, got.Decode(&seen))
	want := wantSeen(s, "/a%20b?c=d")
	want["X-Remote-User-Name"], want["Authorization"] = "guest", "Bearer own"
	want["X-Forwarded-For"], want["X-Forwarded-Proto"] = "127.0.0.9, "+want["X-Forwarded-For"], "https"
	if diff := cmp.Diff(want, seen); diff != "" {
		t.Error(diff)
	}
	if got.Header.Get("Content-Type") != "application/json" || len(got.Header["Set-Cookie"]) != 2 {
		t.Errorf("the reply's header is %v, want two cookies and no charset", got.Header)
	}
}

func TestIngressRefusals(t *testing.T) {
	s := startEcho(t)
	stopped, _ := start(t)
	tests := map[string]struct {
		client *http.Client
		url    string
		status int
	}{
		"no session":      {http.DefaultClient, s.IngressURL() + "/", 401},
		"a suspect query": {s.Browser(User{}), s.IngressURL() + "/?q=concat(", 400},
		"no add-on":       {stopped.Browser(User{}), stopped.IngressURL() + "/", 502},
	}
	for name, test := range tests {
		if got := fetch(t, test.client, test.url, nil); got.Status != test.status {
			t.Errorf("%s: got %s, want %d", name, got, test.status)
		}
	}
}

func TestIngressSocket(t *testing.T) {
	s := startEcho(t)
	open := func(path string) *websocket.Conn {
		dialer := websocket.Dialer{Jar: s.Browser(User{ID: "1234"}).Jar}
		conn, response, err := dialer.Dial("ws"+strings.TrimPrefix(s.IngressURL(), "http")+path, nil)
		verify.NoError(t, err)
		response.Body.Close()
		t.Cleanup(func() { conn.Close() })
		return conn
	}

	conn := open("/socket")
	verify.NoError(t, conn.WriteMessage(websocket.TextMessage, []byte("hello")))
	var seen map[string]string
	verify.NoError(t, conn.ReadJSON(&seen))
	want := wantSeen(s, "/socket")
	want["message"] = "hello"
	if diff := cmp.Diff(want, seen); diff != "" {
		t.Error(diff)
	}

	if _, _, err := open("/refused").ReadMessage(); !websocket.IsCloseError(err, websocket.CloseNormalClosure) {
		t.Errorf("a refused upgrade gave %v, want a socket that opens and closes", err)
	}
}

func TestPanelSignsABrowserIn(t *testing.T) {
	s := startEcho(t)
	jar, err := cookiejar.New(nil)
	verify.NoError(t, err)
	browser := &http.Client{Jar: jar}
	if page := fetch(t, browser, s.PanelURL(User{ID: "1234"}), nil); !strings.Contains(string(page.Body), `src="`+s.IngressPath+`/"`) {
		t.Fatalf("the page frames nothing: %s", page)
	}
	var seen map[string]string
	verify.NoError(t, fetch(t, browser, s.IngressURL()+"/", nil).Decode(&seen))
	if diff := cmp.Diff(wantSeen(s, "/"), seen); diff != "" {
		t.Error(diff)
	}
}
