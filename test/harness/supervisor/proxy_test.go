//go:build !quick

package supervisor

import (
	"bufio"
	"context"
	"errors"
	"net/http"
	"strings"
	"testing"
	"time"

	"latchkey/test/harness/haclient"
	"latchkey/test/harness/verify"
)

func TestProxyREST(t *testing.T) {
	s, _ := start(t)
	tests := map[string]struct {
		token, method, path string
		body                any
		status              int
		holds               string
	}{
		"a read":             {s.Token, "GET", "/core/api/states/sun.sun", nil, 200, `"sun.sun"`},
		"a write":            {s.Token, "POST", "/core/api/template", haclient.Object{"template": "{{ 6 * 7 }}"}, 200, "42"},
		"Core's own error":   {s.Token, "DELETE", "/core/api/states/light.none", nil, 404, "Entity not found."},
		"a user's token":     {core.Token, "GET", "/core/api/states", nil, 401, "401: Unauthorized"},
		"PUT":                {s.Token, "PUT", "/core/api/states/sun.sun", nil, 405, ""},
		"outside the API":    {s.Token, "GET", "/core/auth/providers", nil, 404, ""},
		"the Supervisor API": {s.Token, "GET", "/core/api/hassio/addons", nil, 403, ""},
		"a suspect query":    {s.Token, "GET", "/core/api/states?q=%253Cscript%253E", nil, 400, ""},
		"info":               {s.Token, "GET", "/core/info", nil, 200, `"port":` + s.core.Port() + `,"ssl":false`},
		"info with no token": {"", "GET", "/core/info", nil, 401, ""},
	}
	for name, test := range tests {
		t.Run(name, func(t *testing.T) {
			got, err := haclient.New(s.URL, test.token).Do(t.Context(), test.method, test.path, test.body)
			verify.NoError(t, err)
			if got.Status != test.status || !strings.Contains(string(got.Body), test.holds) {
				t.Errorf("got %s, want %d with %q", got, test.status, test.holds)
			}
		})
	}
}

func TestProxyStreamsOnlyEvents(t *testing.T) {
	_, addon := start(t)
	request, err := addon.NewRequest(t.Context(), http.MethodGet, "/api/stream", nil)
	verify.NoError(t, err)
	events, err := addon.Stream(request)
	verify.NoError(t, err)
	defer events.Body.Close()
	if line, err := bufio.NewReader(events.Body).ReadString('\n'); line != "data: ping\n" {
		t.Errorf("the stream began with %q, %v", line, err)
	}

	request, err = addon.NewRequest(briefly(t), http.MethodGet, "/api/camera_proxy_stream/camera.demo_camera", nil)
	verify.NoError(t, err)
	if _, err := addon.Send(request); !errors.Is(err, context.DeadlineExceeded) {
		t.Errorf("an MJPEG stream gave %v, want no answer", err)
	}
}

// briefly bounds a wait for something that must never come.
func briefly(t *testing.T) context.Context {
	ctx, cancel := context.WithTimeout(t.Context(), 300*time.Millisecond)
	t.Cleanup(cancel)
	return ctx
}

func TestProxySocket(t *testing.T) {
	s, addon := start(t)
	if _, err := haclient.New(s.URL+"/core", core.Token).Connect(t.Context()); err == nil {
		t.Error("the proxy took a user's token")
	}
	socket, err := addon.Connect(t.Context())
	verify.NoError(t, err)
	defer socket.Close()

	var user struct{ ID string }
	verify.NoError(t, socket.Call(t.Context(), haclient.Object{"type": "auth/current_user"}, &user))
	if user.ID != core.OwnerID {
		t.Errorf("Core sees user %q, want the Supervisor's, %q", user.ID, core.OwnerID)
	}
	err = socket.Call(t.Context(), haclient.Object{"type": "supervisor/api"}, nil)
	if refusal, ok := errors.AsType[*haclient.Error](err); !ok || refusal.Code != "unauthorized" {
		t.Errorf("supervisor/api gave %v, want unauthorized", err)
	}
}

func TestModes(t *testing.T) {
	s, addon := start(t)
	connect := func() *haclient.Socket {
		socket, err := addon.Connect(t.Context())
		verify.NoError(t, err)
		t.Cleanup(socket.Close)
		return socket
	}
	closes := func(socket *haclient.Socket) {
		t.Helper()
		_, err := socket.WaitClosed(t.Context())
		verify.NoError(t, err)
	}

	socket := connect()
	s.SetMode(BadGateway)
	closes(socket)
	if got, err := addon.Get(t.Context(), "/api/"); err != nil || got.Status != http.StatusBadGateway {
		t.Errorf("BadGateway: REST gave %v, %v", got, err)
	}
	if _, err := addon.Connect(t.Context()); err == nil || !strings.Contains(err.Error(), "502") {
		t.Errorf("BadGateway: an upgrade gave %v", err)
	}

	s.SetMode(CloseAfterAuth)
	closes(connect())

	s.SetMode(Normal)
	socket = connect()
	verify.NoError(t, socket.Ping(t.Context()))
	s.SetMode(Hang)
	if err := socket.Ping(briefly(t)); !errors.Is(err, context.DeadlineExceeded) {
		t.Errorf("Hang: a ping gave %v, want silence", err)
	}
	for _, path := range []string{"/api/", "/info"} {
		if _, err := addon.Get(briefly(t), path); !errors.Is(err, context.DeadlineExceeded) {
			t.Errorf("Hang: %s gave %v, want silence", path, err)
		}
	}

	s.SetMode(Normal)
	closes(socket)
	verify.NoError(t, connect().Ping(t.Context()))
}
