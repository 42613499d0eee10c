package limits

import (
	"errors"
	"fmt"
	"net"
	"net/http"
	"strings"
	"testing"
	"time"

	"latchkey/internal/config"
	"latchkey/internal/gateway/gatewaytest"
	"latchkey/test/harness/verify"
)

const succeeded = `"success":true`

var streams = []string{
	"/api/stream", "/api/camera_proxy_stream/" + camera + "?interval=3600", "/api/v1/events/stream", "/api/v1/audit/stream",
}

// crowded checks that a socket was closed with 1013, which it would not be after an auth_invalid.
func crowded(err error, limit string) error {
	return errors.Join(holds(err, "close 1013"), holds(err, limit))
}

func TestConnectionsOfAFamilyOfTokens(t *testing.T) {
	const limit, says = 2048, "A caller may have 2048 sockets and streams open"
	p := start(t, newCore(t))
	child := p.tokenMadeBy(t, p.admin)
	maker, grandchild := p.peer(t, 1, p.admin), p.peer(t, 2, p.tokenMadeBy(t, child))

	var open []net.Conn
	for _, path := range streams {
		open = append(open, times(t, 1, func() (net.Conn, error) { return maker.stream(path) })...)
	}
	sockets := times(t, limit/2, grandchild.connect)
	times(t, limit/2-len(streams), maker.connect)

	for _, member := range []peer{maker, grandchild, p.peer(t, 3, child)} {
		verify.NoError(t, crowded(errorOf(member.connect()), says))
	}
	for _, path := range streams {
		verify.NoError(t, tooMany(errorOf(maker.stream(path)), says))
	}
	verify.NoError(t, sockets[0].ask(object{"id": 1, "type": "get_states"}, lamp))
	verify.NoError(t, p.answers(t, p.admin, "/api/states", http.StatusOK, lamp))
	verify.NoError(t, errorOf(p.peer(t, 1, p.token(t)).connect()))
	p.wantAudited(t, says)

	for _, conn := range append(open, sockets[0].NetConn()) {
		conn.Close()
		verify.Eventually(t, func() error { return errorOf(maker.connect()) })
		verify.NoError(t, crowded(errorOf(maker.connect()), says))
	}
}

func TestConnectionsOfAnAddressWithNoCredential(t *testing.T) {
	const limit, says = 128, "A caller may have 128 sockets and streams open"
	p := start(t, newCore(t), "--public-grant", lamp)
	stranger := p.peer(t, 2, "")
	sockets := times(t, limit, stranger.connect)

	verify.NoError(t, crowded(errorOf(stranger.connect()), says))
	verify.NoError(t, tooMany(errorOf(stranger.stream("/api/stream")), says))
	verify.NoError(t, errorOf(p.peer(t, 3, "").connect()))
	verify.NoError(t, errorOf(p.peer(t, 2, p.admin).connect()))
	p.wantAudited(t, says)

	sockets[0].Close()
	verify.Eventually(t, func() error { return errorOf(stranger.connect()) })
}

func subscription(id int) object {
	return object{"id": id, "type": "subscribe_events", "event_type": "state_changed"}
}

func (s socket) subscribe(t *testing.T, count int) {
	t.Helper()
	for id := range count {
		verify.NoError(t, s.WriteJSON(subscription(id+1)))
	}
	for range count {
		verify.NoError(t, s.expect(succeeded))
	}
}

func TestSubscriptions(t *testing.T) {
	const perSocket, limit, says = 1024, 16384, "A caller may have 16384 subscriptions"
	p := start(t, newCore(t))
	maker, child := p.peer(t, 1, p.admin), p.peer(t, 1, p.tokenMadeBy(t, p.admin))
	full := times(t, limit/perSocket-1, child.connect)
	for _, s := range full {
		s.subscribe(t, perSocket)
	}
	verify.NoError(t, full[0].ask(subscription(perSocket+1), "A socket may have 1024 subscriptions"))

	last := times(t, 1, maker.connect)[0]
	// A subscription that is refused for another reason takes no room.
	verify.NoError(t, full[1].ask(object{"id": perSocket + 1, "type": "unsubscribe_events", "subscription": 1}, succeeded))
	verify.NoError(t, full[1].ask(object{"id": perSocket + 2, "type": "render_template", "template": "{{ issues() }}"}, "template_error"))
	verify.NoError(t, full[1].ask(subscription(perSocket+3), succeeded))
	last.subscribe(t, perSocket-1)
	verify.NoError(t, errorOf(maker.stream("/api/v1/events/stream")))

	verify.NoError(t, last.ask(subscription(perSocket), `"code":"not_allowed","message":"`+says))
	verify.NoError(t, tooMany(errorOf(maker.stream("/api/stream")), says))
	times(t, 1, p.peer(t, 1, p.token(t)).connect)[0].subscribe(t, 1)
	p.wantAudited(t, says)

	full[0].Close()
	id := perSocket
	verify.Eventually(t, func() error {
		id++
		return last.ask(subscription(id), succeeded)
	})
}

func TestSubscriptionsOfAnAddressWithNoCredential(t *testing.T) {
	const perSocket, limit, says = 1024, 2048, "A caller may have 2048 subscriptions"
	// A stranger's rate limit would make this take seven minutes, so the gateway runs here, on a clock that hurries.
	c, clock := newCore(t), gatewaytest.NewClock()
	hurry := func() time.Time {
		clock.Advance(time.Second)
		return clock.Now()
	}
	g := gatewaytest.StartWithClock(t, hurry, c.url, c.token, func(cfg *config.Config) { cfg.PublicGrant.Read = []string{lamp} })
	p := &program{host: strings.TrimPrefix(g.URL, "http://"), dataDir: g.DataDir}

	stranger := p.peer(t, 2, "")
	for _, s := range times(t, limit/perSocket, stranger.connect) {
		s.subscribe(t, perSocket)
	}
	verify.NoError(t, times(t, 1, stranger.connect)[0].ask(subscription(1), `"code":"not_allowed","message":"`+says))
	verify.NoError(t, tooMany(errorOf(stranger.stream("/api/stream")), says))
	times(t, 1, p.peer(t, 3, "").connect)[0].subscribe(t, 1)
	p.wantAudited(t, says)
}

func TestSlowRequests(t *testing.T) {
	const login, preview = "/api/v1/auth/login", "/api/v1/grants/preview"
	p := start(t, newCore(t))
	for i, tc := range []struct {
		token, path   string
		length, limit int
		says          string
	}{
		{p.token(t, "--scope", "devices:read,tokens:write"), preview, 2, 1024, "1024 requests in progress"},
		{p.token(t, "--scope", "devices:read,tokens:write"), preview, 2 << 20, 32, "64 MiB of request bodies"},
		{"", login, 2, 512, "512 requests in progress"},
		{"", login, 2 << 20, 8, "16 MiB of request bodies"},
	} {
		t.Run(tc.says, func(t *testing.T) {
			caller := p.peer(t, byte(2+i), tc.token)
			post := func() (net.Conn, error) { return caller.slowPost(tc.path, tc.length) }
			waiting := times(t, tc.limit, post)

			verify.NoError(t, tooMany(errorOf(post()), tc.says))
			unasked := fmt.Sprintf("Content-Length: %d\r\n", tc.length)
			verify.NoError(t, tooMany(errorOf(caller.begin("POST "+tc.path, unasked, http.StatusOK)), tc.says))
			waiting[0].Close()
			verify.Eventually(t, func() error { return errorOf(post()) })
			// Had the refusals waited for their bodies, the first requests would have timed out by now.
			verify.NoError(t, tooMany(errorOf(post()), tc.says))
			verify.NoError(t, errorOf(p.peer(t, caller.host, p.admin).slowPost(preview, tc.length)))
			verify.NoError(t, errorOf(p.peer(t, 100, "").slowPost(login, tc.length)))
			p.wantAudited(t, "A caller may have "+tc.says)
		})
	}
}

func TestEveryDoorTellsOfTooManyRequests(t *testing.T) {
	p := start(t, newCore(t))
	stranger := p.peer(t, 2, "")
	times(t, 512, func() (net.Conn, error) { return stranger.slowPost("/api/v1/auth/login", 2) })
	for _, path := range []string{"/health", "/", "/.well-known/oauth-authorization-server", "/api/v1/setup/status"} {
		if err := tooMany(errorOf(stranger.stream(path)), ""); err != nil {
			t.Errorf("%s: %v", path, err)
		}
	}
}

func TestCommandsThatWaitForCore(t *testing.T) {
	const perSocket, limit, says = 256, 1024, "A caller may have 1024 requests in progress"
	c := newCore(t)
	p := start(t, c)
	sockets := times(t, limit/perSocket+1, p.peer(t, 1, p.admin).connect)
	spare := sockets[0]
	func() {
		c.paused.Lock()
		defer c.paused.Unlock()
		for _, s := range sockets[1:] {
			for id := range perSocket {
				verify.NoError(t, s.WriteJSON(object{"id": id + 1, "type": "logbook/get_events", "start_time": "2026-01-01T00:00:00Z"}))
			}
			verify.NoError(t, s.ask(object{"id": perSocket + 1, "type": "ping"}, "pong"))
		}
		verify.NoError(t, spare.ask(object{"id": 1, "type": "get_states"}, fmt.Sprintf(`"code":"not_allowed","message":"%s`, says)))
		verify.NoError(t, p.answers(t, p.admin, "/api/states", http.StatusTooManyRequests, says))
	}()
	verify.Eventually(t, func() error { return p.answers(t, p.admin, "/api/states", http.StatusOK, lamp) })
	p.wantAudited(t, says)
}
