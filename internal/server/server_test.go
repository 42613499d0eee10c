package server_test

import (
	"fmt"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"latchkey/internal/identity/token"
	"latchkey/internal/policy"
	"latchkey/internal/server"
)

func TestRouting(t *testing.T) {
	f := newFixture(t)
	v1 := f.Door("api", func(w http.ResponseWriter, _ *http.Request, err error) {
		status, _ := classify(err)
		_ = server.SendText(w, status, "v1")
	})
	v1.Fallback("/api/v1")
	for _, path := range []string{"/api/v1/api-tokens/:id", "/api/v1/audit"} {
		v1.Handle(http.MethodGet, path, server.Public, func(w http.ResponseWriter, r *http.Request, _ policy.Caller) error {
			return server.SendText(w, http.StatusOK, r.URL.RequestURI())
		})
	}
	for request, want := range map[string]string{
		"GET /health":              `200 {"disk":"ok","home_assistant":"disconnected","status":"ok","version":"1.2.3"}`,
		"GET /api/api-tokens/lk":   "200 /api/v1/api-tokens/lk",
		"GET /api/audit?limit=1":   "200 /api/v1/audit?limit=1",
		"GET /api/auditorium":      "404 door",
		"GET /api/audit/nothing":   "404 v1",
		"POST /api/audit":          "405 v1",
		"GET /api/v1":              "404 v1",
		"GET /api/v10":             "404 door",
		"DELETE /api/public":       "405 door",
		"GET /apiary":              `404 {"message":"Not Found"}`,
		"POST /health":             `405 {"message":"Method Not Allowed"}`,
		"GET /api/public/../write": "404 door",
	} {
		method, path, _ := strings.Cut(request, " ")
		w := f.send(httptest.NewRequest(method, path, nil))
		if got := answer(w); got != want {
			t.Errorf("%s: %s, want %s", request, got, want)
		}
		if h := w.Header(); h.Get("Cache-Control") != "no-store" || h.Get("X-Content-Type-Options") != "nosniff" || h.Get("Content-Security-Policy") == "" {
			t.Errorf("%s has the headers %v", request, h)
		}
	}
	if w := f.get("/health", "Bearer wrong"); w.Code != http.StatusOK {
		t.Errorf("/health with a bad token: %s", answer(w))
	}
}

func TestOnlyTrustedProxiesAreBelieved(t *testing.T) {
	for _, tt := range []struct{ name, proxies, peer, forwardedFor, want string }{
		{"nobody by default, not even loopback", "", "127.0.0.1:1", "192.168.1.7", "127.0.0.1 http"},
		{"another peer", "10.0.0.0/24", "192.168.1.9:1", "192.168.1.7", "192.168.1.9 http"},
		{"a proxy", "10.0.0.0/24", "10.0.0.1:1", "203.0.113.9", "203.0.113.9 https"},
		{"what the client itself put first", "10.0.0.0/24", "10.0.0.1:1", "192.168.1.7, 203.0.113.9", "203.0.113.9 https"},
		{"on a line of its own", "10.0.0.0/24", "10.0.0.1:1", "192.168.1.7\n203.0.113.9", "203.0.113.9 https"},
		{"two proxies", "10.0.0.0/24", "[::ffff:10.0.0.1]:1", "203.0.113.9:4711,10.0.0.2", "203.0.113.9 https"},
		{"the proxy's own request", "10.0.0.0/24", "10.0.0.1:1", "", "10.0.0.1 https"},
		{"unreadable", "10.0.0.0/24", "10.0.0.1:1", "192.168.1.7, unknown", "0.0.0.0 https"},
		{"a zone", "", "[fe80::1%eth0]:1", "", "fe80::1 http"},
	} {
		t.Run(tt.name, func(t *testing.T) {
			f := newFixture(t, func(o *server.Options) {
				if tt.proxies != "" {
					o.TrustedProxies = networks(tt.proxies)
				}
			})
			f.door.Handle(http.MethodGet, "/who", server.Public, func(w http.ResponseWriter, r *http.Request, caller policy.Caller) error {
				return server.SendText(w, http.StatusOK, caller.Address.String()+" "+server.Scheme(r))
			})
			r := httptest.NewRequest(http.MethodGet, "/who", nil)
			r.RemoteAddr = tt.peer
			r.Header.Set("X-Real-Ip", "192.168.1.7")
			r.Header.Set("X-Forwarded-Proto", "http, HTTPS")
			for line := range strings.Lines(tt.forwardedFor) {
				r.Header.Add("X-Forwarded-For", line)
			}
			if got := f.send(r).Body.String(); got != tt.want {
				t.Errorf("got %s, want %s", got, tt.want)
			}
		})
	}
}

func TestBodyLimit(t *testing.T) {
	f := newFixture(t)
	f.door.Handle(http.MethodPost, "/api/body", server.Public, func(w http.ResponseWriter, r *http.Request, _ policy.Caller) error {
		if _, err := io.Copy(io.Discard, r.Body); err != nil {
			return fmt.Errorf("read: %w", err)
		}
		return server.SendText(w, http.StatusOK, "read")
	})
	for size, want := range map[int]string{2 << 20: "200 read", 2<<20 + 1: "413 door"} {
		for _, length := range []int{size, -1} {
			r := httptest.NewRequest(http.MethodPost, "/api/body", strings.NewReader(strings.Repeat("x", size)))
			r.ContentLength = int64(length)
			if got := answer(f.send(r)); got != want {
				t.Errorf("%d bytes, declared as %d: %s", size, length, got)
			}
		}
	}
}

func TestPanicIsLoggedAndNotShown(t *testing.T) {
	f := newFixture(t)
	f.door.Handle(http.MethodGet, "/api/panic", server.Public, func(w http.ResponseWriter, r *http.Request, _ policy.Caller) error {
		if r.URL.Query().Get("late") != "" {
			_ = server.SendText(w, http.StatusOK, "half")
			_ = http.NewResponseController(w).Flush()
		}
		panic("private cause")
	})
	address, _ := f.serve()
	if body, err := fetch("http://" + address + "/api/panic"); err != nil || body != "door" || !strings.Contains(f.log.String(), "private cause") {
		t.Errorf("reply %q, %v; log %s", body, err, f.log.String())
	}
	if body, err := fetch("http://" + address + "/api/panic?late=1"); err == nil {
		t.Errorf("half a reply passed for whole: %q", body)
	}
}

func TestAccessLogHoldsNoSecret(t *testing.T) {
	f := newFixture(t)
	issued := f.issue(token.Spec{})
	f.get("/api/signed-in?code=private", "Bearer "+issued.Wire)
	f.get("/api/webhook/private")
	log := f.log.String()
	if strings.Count(log, "level=DEBUG msg=request") != 2 || !strings.Contains(log, issued.Token.KeyID) ||
		strings.Contains(log, "private") || strings.Contains(log, issued.Wire[12:]) {
		t.Error(log)
	}
}

func TestTimeoutsCutSlowRequestsAndNoStream(t *testing.T) {
	t.Parallel()
	const timeout = 4 * time.Second
	f := newFixture(t, func(o *server.Options) { o.ReadTimeout = timeout })
	f.door.Handle(http.MethodGet, "/api/stream", server.Public, func(w http.ResponseWriter, r *http.Request, _ policy.Caller) error {
		select {
		case <-r.Context().Done():
			return server.SendText(w, http.StatusOK, "cut")
		case <-time.After(timeout + timeout/2):
			return server.SendText(w, http.StatusOK, "whole")
		}
	})
	address, _ := f.serve()
	var slow []net.Conn
	for _, start := range []string{"GET /health HTTP/1.1\r\nHo", "POST /health HTTP/1.1\r\nHost: x\r\nContent-Length: 10\r\n\r\nhalf"} {
		conn, err := net.Dial("tcp", address)
		if err != nil {
			t.Fatal(err)
		}
		defer conn.Close()
		fmt.Fprint(conn, start)
		slow = append(slow, conn)
	}
	if body, err := fetch("http://" + address + "/api/stream"); body != "whole" {
		t.Errorf("the stream: %q, %v", body, err)
	}
	for i, conn := range slow {
		_ = conn.SetDeadline(time.Now().Add(patience))
		if _, err := io.ReadAll(conn); err != nil {
			t.Errorf("slow request %d was not closed: %v", i, err)
		}
	}
}

func TestStopWaitsForRequestsAndSockets(t *testing.T) {
	f := newFixture(t)
	var finished atomic.Bool
	began := make(chan struct{}, 2)
	f.door.Handle(http.MethodGet, "/api/stream", server.Public, func(w http.ResponseWriter, r *http.Request, _ policy.Caller) error {
		began <- struct{}{}
		<-f.Serving().Done()
		return server.SendText(w, http.StatusOK, fmt.Sprint("goodbye ", r.Context().Err()))
	})
	f.door.Handle(http.MethodGet, "/api/socket", server.Unguarded, func(w http.ResponseWriter, _ *http.Request, _ policy.Caller) error {
		conn, _, err := http.NewResponseController(w).Hijack()
		if err != nil {
			return err
		}
		defer conn.Close()
		began <- struct{}{}
		<-f.Serving().Done()
		time.Sleep(100 * time.Millisecond)
		finished.Store(true)
		return nil
	})
	address, stop := f.serve()
	bodies := make(chan string, 2)
	for _, path := range []string{"/api/stream", "/api/socket"} {
		go func() {
			body, _ := fetch("http://" + address + path)
			bodies <- body
		}()
		receive(t, began)
	}
	stop()
	if !finished.Load() {
		t.Error("Serve returned before a socket's handler")
	}
	if got := receive(t, bodies) + receive(t, bodies); got != "goodbye <nil>" {
		t.Errorf("the stream ended with %q", got)
	}
}

// Many clients send the whole body before they read anything.
func TestAClientThatSendsOnStillGetsItsRefusal(t *testing.T) {
	f := newFixture(t)
	never := func(http.ResponseWriter, *http.Request, policy.Caller) error { panic("the request was let in") }
	f.door.Handle(http.MethodPost, "/api/open", server.Public, never)
	f.door.Handle(http.MethodPost, "/api/guarded", server.SignedIn, never)
	address, stop := f.serve()
	defer stop()

	const size = 3 << 20
	for path, want := range map[string]string{"/api/open": "413", "/api/guarded": "401", "/api/unknown": "404"} {
		conn, err := new(net.Dialer).DialContext(t.Context(), "tcp", address)
		if err != nil {
			t.Fatal(err)
		}
		defer conn.Close()
		_ = conn.(*net.TCPConn).SetWriteBuffer(64 << 10)
		head := fmt.Sprintf("POST %s HTTP/1.1\r\nHost: latchkey\r\nConnection: close\r\nContent-Length: %d\r\n\r\n", path, size)
		if _, err := conn.Write(append([]byte(head), make([]byte, size)...)); err != nil {
			t.Errorf("%s: %v", path, err)
		}
		if reply, err := io.ReadAll(conn); err != nil || !strings.HasPrefix(string(reply), "HTTP/1.1 "+want) {
			t.Errorf("%s: %q, %v; want %s", path, reply, err, want)
		}
	}
}
