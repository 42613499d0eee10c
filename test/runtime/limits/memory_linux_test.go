package limits

import (
	"bytes"
	bigendian "encoding/binary"
	"fmt"
	"io"
	"net"
	"net/http"
	"os"
	"regexp"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/gorilla/websocket"

	"latchkey/internal/demo"
	"latchkey/test/harness/haclient"
	"latchkey/test/harness/quick"
	"latchkey/test/harness/verify"
)

const shortOfMemory = "Latchkey is short of memory"

// peakMiB is the most that the program has had resident.
func (p *program) peakMiB(t *testing.T) int {
	t.Helper()
	status, err := os.ReadFile(fmt.Sprintf("/proc/%d/status", p.pid))
	verify.NoError(t, err)
	kib, err := strconv.Atoi(string(regexp.MustCompile(`VmHWM:\s*(\d+)`).FindSubmatch(status)[1]))
	verify.NoError(t, err)
	return kib >> 10
}

// longHistory answers for the lamp's history with 60 MiB, over REST and on every socket but the first.
func longHistory() func(http.ResponseWriter, *http.Request) bool {
	rows := func(format string) string {
		row := fmt.Sprintf(format, strings.Repeat("x", 1000))
		return strings.Repeat(row+",", 60<<20/len(row)) + row
	}
	states := func() string { return `{"` + lamp + `":[` + rows(`{"s":"on","a":{"note":"%s"},"lu":1}`) + "]}" }
	onSockets := sideSockets(func(conn *websocket.Conn, command haclient.Message) {
		switch command.Type {
		case "history/history_during_period":
			_ = conn.WriteMessage(websocket.TextMessage, fmt.Appendf(nil, `{"id":%d,"type":"result","success":true,"result":%s}`, command.ID, states()))
		case "history/stream":
			_ = conn.WriteJSON(object{"id": command.ID, "type": "result", "success": true})
			_ = conn.WriteMessage(websocket.TextMessage, fmt.Appendf(nil, `{"id":%d,"type":"event","event":{"states":%s,"end_time":2}}`, command.ID, states()))
		}
	})
	return func(w http.ResponseWriter, r *http.Request) bool {
		if websocket.IsWebSocketUpgrade(r) {
			return onSockets(w, r)
		}
		fmt.Fprintf(w, "[[%s]]", rows(`{"entity_id":"`+lamp+`","state":"on","attributes":{"note":"%s"}}`))
		return true
	}
}

// flood does something on count connections, as far as the program lets it.
func flood[T any](count int, open func(i int) (T, error), use func(T)) {
	for i := range count {
		if conn, err := open(i); err == nil {
			use(conn)
		}
	}
}

func write(conn net.Conn, text []byte) {
	_ = conn.SetWriteDeadline(time.Now().Add(haclient.Patience))
	_, _ = conn.Write(text)
}

func (s socket) expectLarge(t *testing.T) {
	t.Helper()
	_ = s.SetReadDeadline(time.Now().Add(4 * haclient.Patience))
	_, frame, err := s.ReadMessage()
	if err != nil || len(frame) < 60<<20 {
		t.Fatalf("got %d bytes, %.200s, and %v", len(frame), frame, err)
	}
}

func TestNoLoadTakesMemoryPastTheBudget(t *testing.T) {
	history := func(id int, command string) object {
		return object{"id": id, "type": command, "entity_ids": []string{lamp}, "start_time": "2026-01-01T00:00:00Z"}
	}
	sockets := func(greedy peer) func(int) (socket, error) {
		return func(int) (socket, error) { return greedy.connect() }
	}
	strangers := func(greedy peer) func(int) (net.Conn, error) {
		return func(i int) (net.Conn, error) { return greedy.program.peer(greedy.t, byte(10+i%200), "").dial("", "") }
	}
	for name, load := range map[string]func(*testing.T, peer){
		"frames that lack their last byte": func(t *testing.T, greedy peer) {
			t.Helper()
			const size = 2_000_000
			frame := append(bigendian.BigEndian.AppendUint64([]byte{0x81, 0x80 | 127}, size), 0, 0, 0, 0)
			frame = append(append(frame, `{"id":1,"type":"ping","padding":"`...), bytes.Repeat([]byte("x"), size)...)[:len(frame)+size-1]
			flood(300, sockets(greedy), func(s socket) { write(s.NetConn(), frame) })
			greedy.program.wantAudited(t, shortOfMemory)
		},
		"histories of 60 MiB": func(t *testing.T, greedy peer) {
			t.Helper()
			resp, err := greedy.program.client(greedy.token).Get(t.Context(), quickHistory)
			verify.NoError(t, err)
			verify.NoError(t, verify.Equal("the status", resp.Status, http.StatusOK), verify.Equal("it is whole", len(resp.Body) >= 60<<20, true))
			s := times(t, 1, greedy.connect)[0]
			verify.NoError(t, s.WriteJSON(history(1, "history/history_during_period")))
			s.expectLarge(t)
			verify.NoError(t, s.ask(history(2, "history/stream"), succeeded))
			s.expectLarge(t)
		},
		"histories that nobody reads": func(t *testing.T, greedy peer) {
			t.Helper()
			flood(6, sockets(greedy), func(s socket) {
				verify.NoError(t, s.WriteJSON(history(1, "history/history_during_period")))
				_ = s.SetReadDeadline(time.Now().Add(4 * haclient.Patience))
				_, _, _ = s.NextReader()
			})
			greedy.program.wantAudited(t, shortOfMemory)
		},
		"lists of states that nobody reads": func(t *testing.T, greedy peer) {
			t.Helper()
			flood(100, sockets(greedy), func(s socket) {
				for id := range 8 {
					_ = s.WriteJSON(object{"id": id + 1, "type": "get_states"})
				}
			})
			greedy.program.wantAudited(t, shortOfMemory)
		},
		"lists of devices, all at once": func(t *testing.T, greedy peer) {
			t.Helper()
			const route = "GET /api/v1/devices?limit=1000 HTTP/1.1\r\nHost: localhost\r\nAuthorization: Bearer %s\r\n\r\n"
			conns := times(t, 200, func() (net.Conn, error) { return greedy.dial("", "") })
			for _, conn := range conns {
				write(conn, fmt.Appendf(nil, route, greedy.token))
			}
			for _, conn := range conns {
				_ = conn.SetReadDeadline(time.Now().Add(haclient.Patience))
				_, _ = io.CopyN(io.Discard, conn, 1)
			}
		},
		"commands that are many times their text": func(t *testing.T, greedy peer) {
			t.Helper()
			frame := []byte(`{"id":1,"type":"call_service","domain":"a","service":"b","service_data":{"a":[` + strings.Repeat(`{"":0},`, 49_000) + "0]}}")
			conns := times(t, 100, greedy.connect)
			for _, s := range conns {
				_ = s.WriteMessage(websocket.TextMessage, frame)
			}
			for _, s := range conns {
				_ = s.expect("")
			}
		},
		"streams of keys that each read something else": func(t *testing.T, greedy peer) {
			t.Helper()
			for i := range 400 {
				var made struct{ Wire string }
				spec := object{"name": "Made", "grant": object{"read": []string{"sensor.*", "light.*", fmt.Sprint("switch.other_", i)}}}
				verify.NoError(t, greedy.program.client(greedy.token).JSON(t.Context(), http.MethodPost, "/api/v1/api-tokens", spec, &made))
				if _, err := greedy.program.peer(t, 1, made.Wire).stream([]string{"/api/stream", "/api/v1/events/stream"}[i%2]); err != nil {
					verify.NoError(t, tooMany(err, shortOfMemory))
				}
			}
			greedy.program.wantAudited(t, shortOfMemory)
		},
		"subscriptions that list many entities": func(t *testing.T, greedy peer) {
			t.Helper()
			ids := make([]string, 5000)
			for i := range ids {
				ids[i] = fmt.Sprint("sensor.missing_", i)
			}
			s := times(t, 1, greedy.connect)[0]
			for id := 1; ; id++ {
				ids[0] = fmt.Sprint("sensor.other_", id)
				verify.NoError(t, s.WriteJSON(object{"id": id, "type": "subscribe_entities", "entity_ids": ids}))
				if err := s.expectResult(succeeded); err != nil {
					verify.NoError(t, holds(err, shortOfMemory))
					return
				}
			}
		},
		"strangers' bodies": func(t *testing.T, greedy peer) {
			t.Helper()
			request := fmt.Appendf(nil, "POST /api/v1/auth/login HTTP/1.1\r\nHost: %s\r\nContent-Length: 2000000\r\n\r\n%1999999s", greedy.program.host, "")
			flood(300, strangers(greedy), func(conn net.Conn) { write(conn, request) })
			greedy.program.wantAudited(t, shortOfMemory)
		},
		"strangers' heads": func(t *testing.T, greedy peer) {
			t.Helper()
			head := []byte("GET /health HTTP/1.1\r\n")
			for i := 0; len(head) < 60<<10; i++ {
				head = fmt.Appendf(head, "%x:\n", i)
			}
			flood(600, strangers(greedy), func(conn net.Conn) { write(conn, head) })
		},
		"strangers' idle connections": func(t *testing.T, greedy peer) {
			t.Helper()
			flood(12_000, strangers(greedy), func(conn net.Conn) {
				write(conn, []byte("GET /health HTTP/1.1\r\nHost: localhost\r\n\r\n"))
				_ = conn.SetReadDeadline(time.Now().Add(haclient.Patience))
				_, _ = io.CopyN(io.Discard, conn, 1)
			})
		},
	} {
		// Each load takes seconds of both cores, so the quick run tries only the first.
		if quick.On && name != "frames that lack their last byte" {
			continue
		}
		t.Run(name, func(t *testing.T) {
			p := start(t, coreBehind(t, demo.Options{Entities: 5000}, longHistory()))
			calm := p.token(t)
			early := times(t, 1, p.peer(t, 1, calm).connect)[0]
			load(t, p.peer(t, 1, p.admin))

			verify.NoError(t, early.ask(object{"id": 1, "type": "get_states"}, lamp))
			verify.NoError(t, errorOf(p.peer(t, 1, calm).connect()), p.answers(t, calm, "/api/states", http.StatusOK, lamp))
			peak := p.peakMiB(t)
			if t.Logf("the peak was %d MiB", peak); peak > 256 {
				t.Error("that is past the budget")
			}
		})
	}
}
