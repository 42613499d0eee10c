package limits

import (
	"errors"
	"fmt"
	"io"
	"net/http"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/gorilla/websocket"

	"latchkey/internal/demo"
	"latchkey/test/harness/haclient"
	"latchkey/test/harness/verify"
)

const (
	quickHistory = "/api/history/period?filter_entity_id=" + lamp
	slowHistory  = "/api/history/period?filter_entity_id=" + camera
)

// stallingCore never answers slowHistory or a write of a state, and counts those that are still connected.
func stallingCore(t *testing.T) (*core, *atomic.Int32) {
	t.Helper()
	stalled := new(atomic.Int32)
	return coreBehind(t, demo.Options{Empty: true}, func(_ http.ResponseWriter, r *http.Request) bool {
		if r.URL.Query().Get("filter_entity_id") != camera && !strings.HasPrefix(r.URL.Path, "/api/states/") {
			return false
		}
		stalled.Add(1)
		defer stalled.Add(-1)
		_, _ = io.Copy(io.Discard, r.Body)
		<-r.Context().Done()
		return true
	}), stalled
}

// sideSockets answers the commands on every socket but the first, which is the mirror's.
func sideSockets(answer func(*websocket.Conn, haclient.Message)) func(http.ResponseWriter, *http.Request) bool {
	var opened atomic.Int32
	return func(w http.ResponseWriter, r *http.Request) bool {
		if !websocket.IsWebSocketUpgrade(r) || opened.Add(1) == 1 {
			return false
		}
		conn, err := new(websocket.Upgrader).Upgrade(w, r, nil)
		if err != nil {
			return true
		}
		defer conn.Close()
		_ = conn.WriteJSON(object{"type": "auth_required"})
		for command := (haclient.Message{}); conn.ReadJSON(&command) == nil; {
			if command.Type == "auth" {
				_ = conn.WriteJSON(object{"type": "auth_ok"})
			} else {
				answer(conn, command)
			}
		}
		return true
	}
}

func wantStalled(t *testing.T, stalled *atomic.Int32, count int32) {
	t.Helper()
	verify.Eventually(t, func() error { return verify.Equal("requests that wait at Core", stalled.Load(), count) })
}

// inBackground makes a request, and sends its status and body, or its error, to results.
func (p *program) inBackground(t *testing.T, results chan<- string, token, method, path string, body any) {
	t.Helper()
	go func() {
		if resp, err := p.client(token).Do(t.Context(), method, path, body); err != nil {
			results <- err.Error()
		} else {
			results <- fmt.Sprint(resp.Status, " ", resp.String())
		}
	}()
}

func next(results <-chan string) string {
	select {
	case result := <-results:
		return result
	case <-time.After(haclient.Patience):
		return "no answer"
	}
}

func TestSlowReadsHoldUpNobodyElse(t *testing.T) {
	c, stalled := stallingCore(t)
	p := start(t, c)
	calm, results := p.token(t), make(chan string, 12)
	for i, greedy := range []string{p.token(t), p.token(t)} {
		for range 6 {
			p.inBackground(t, results, greedy, http.MethodGet, slowHistory, nil)
		}
		wantStalled(t, stalled, int32(4*(i+1)))
		verify.NoError(t, p.answers(t, calm, quickHistory, http.StatusOK, ""))
		if i == 0 {
			verify.NoError(t, verify.Equal("reads that gave way while there was room", len(results), 0))
		}
	}
	const says = "Others are waiting for Home Assistant"
	result := next(results)
	verify.NoError(t, holds(result, "429"), holds(result, says))
	p.wantAudited(t, says)
}

func TestSlowReadsHoldUpNoWebhook(t *testing.T) {
	const secret = "a-webhook-id-that-is-long-enough"
	c, stalled := stallingCore(t)
	p := start(t, c)
	admin, results := p.token(t, "--scope", "users:write,audit:read"), make(chan string, 8)
	verify.NoError(t, p.client(admin).JSON(t.Context(), http.MethodPost, "/api/v1/webhook-ids", object{"name": "Doorbell", "webhook_id": secret}, &object{}))
	for _, greedy := range []string{p.admin, p.token(t)} {
		for range 4 {
			p.inBackground(t, results, greedy, http.MethodGet, slowHistory, nil)
		}
	}
	wantStalled(t, stalled, 8)
	verify.NoError(t, p.client("").JSON(t.Context(), http.MethodPost, "/api/v1/webhooks/"+secret, object{}, &object{}))
	verify.Eventually(t, func() error { return verify.Equal("sockets, with that of the call", c.home.Sockets(), 2) })
	verify.NoError(t, verify.Equal("reads that gave way", len(results), 0))
}

func (s socket) follow(id int, want string) error {
	command := object{"id": id, "type": "history/stream", "entity_ids": []string{lamp}, "start_time": time.Now().UTC().Format(time.RFC3339)}
	if err := s.WriteJSON(command); err != nil {
		return err
	}
	return s.expectResult(want)
}

// expectResult checks the next message that is no event.
func (s socket) expectResult(want string) error {
	_ = s.SetReadDeadline(time.Now().Add(haclient.Patience))
	for {
		if _, frame, err := s.ReadMessage(); err != nil {
			return err
		} else if !strings.Contains(string(frame), `"type":"event"`) {
			return holds(string(frame), want)
		}
	}
}

func TestSubscriptionsAtCore(t *testing.T) {
	const each, inAll = 64, 512
	p := start(t, coreBehind(t, demo.Options{Empty: true}, sideSockets(func(conn *websocket.Conn, command haclient.Message) {
		_ = conn.WriteJSON(object{"id": command.ID, "type": "result", "success": true})
	})))
	connect := func(token string) socket { return times(t, 1, p.peer(t, 1, token).connect)[0] }
	fill := func(s socket, count int) socket {
		for id := range count {
			verify.NoError(t, s.follow(id+1, succeeded))
		}
		return s
	}
	maker, child := fill(connect(p.admin), each/2), fill(connect(p.tokenMadeBy(t, p.admin)), each/2)
	verify.NoError(t, child.follow(each, `"code":"not_allowed","message":"A caller may follow 64`))

	for left := inAll - each; left > 0; left -= each - 8 {
		fill(connect(p.token(t)), each-8)
	}
	fill(connect(p.token(t)), 1)
	const says = "All callers together may follow 512"
	told := make(chan string, 2)
	for _, s := range []socket{maker, child} {
		go func() { told <- fmt.Sprint(s.expectResult(says)) }()
	}
	verify.NoError(t, holds(next(told), "<nil>"))
	p.wantAudited(t, says)
}

func TestLosingTheLinkAbortsAllThatWasInFlight(t *testing.T) {
	c, stalled := stallingCore(t)
	p := start(t, c)
	writer, results := p.token(t, "--set", lamp), make(chan string, 12)
	for range 6 {
		p.inBackground(t, results, p.admin, http.MethodGet, slowHistory, nil)
		p.inBackground(t, results, writer, http.MethodPost, "/api/states/"+lamp, object{"state": "old"})
	}
	wantStalled(t, stalled, 4+6)
	// This read has a socket of its own, which Core never accepts.
	s := times(t, 1, p.peer(t, 1, p.token(t)).connect)[0]
	func() {
		c.paused.Lock()
		defer c.paused.Unlock()
		verify.NoError(t, s.WriteJSON(object{"id": 1, "type": "logbook/get_events", "start_time": "2026-01-01T00:00:00Z"}))
		verify.NoError(t, s.ask(object{"id": 2, "type": "ping"}, "pong"))

		c.home.Down()
		defer c.home.Up()
		var errs []error
		for range cap(results) {
			errs = append(errs, holds(next(results), "503"))
		}
		verify.NoError(t, errors.Join(errs...), s.expect("not reachable"))
	}()
	wantStalled(t, stalled, 0)
	verify.Eventually(t, func() error { return p.answers(t, p.admin, quickHistory, http.StatusOK, "") })
}
