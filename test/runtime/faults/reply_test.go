package faults

import (
	"bytes"
	"context"
	"fmt"
	"net/http"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/gorilla/websocket"

	"latchkey/internal/demo"
	"latchkey/test/harness/haclient"
	"latchkey/test/harness/verify"
)

// parts is how many mebibytes a large reply has.
const parts = 60

// longHistory stands before a home, and answers for the history of sensor.tick itself.
// The home would take so long to build it that it would seem to hang.
func longHistory(home *demo.Home) http.HandlerFunc {
	rows := func(format string) string {
		all := make([]string, parts)
		for i := range all {
			all[i] = fmt.Sprintf(format, padding(i, mebibyte))
		}
		return strings.Join(all, ",")
	}
	return func(w http.ResponseWriter, r *http.Request) {
		switch {
		case !websocket.IsWebSocketUpgrade(r):
			fmt.Fprintf(w, "[[%s]]", rows(`{"entity_id":"sensor.tick","state":"0","attributes":{"padding":"%s"}}`))
		case home.Sockets() == 0:
			home.ServeHTTP(w, r)
		default:
			conn, err := new(websocket.Upgrader).Upgrade(w, r, nil)
			if err != nil {
				return
			}
			defer conn.Close()
			_ = conn.WriteJSON(object{"type": "auth_required"})
			for command := (haclient.Message{}); conn.ReadJSON(&command) == nil; {
				switch command.Type {
				case "auth":
					_ = conn.WriteJSON(object{"type": "auth_ok"})
				case "history/history_during_period":
					_ = conn.WriteMessage(websocket.TextMessage, fmt.Appendf(nil,
						`{"id":%d,"type":"result","success":true,"result":{"sensor.tick":[%s]}}`, command.ID, rows(`{"s":"0","a":{"padding":"%s"},"lu":1}`)))
				}
			}
		}
	}
}

// tick changes sensor.tick without pause, until stop returns the changes that it made.
func tick(t *testing.T, home *demo.Home) (stop func() []string) {
	t.Helper()
	var changes []string
	var ticking sync.WaitGroup
	done := make(chan struct{})
	ticking.Go(func() {
		for i := 1; ; i++ {
			home.SetState("sensor.tick", strconv.Itoa(i), nil)
			changes = append(changes, fmt.Sprint("sensor.tick ", i))
			select {
			case <-done:
				return
			case <-time.After(2 * time.Millisecond):
			}
		}
	})
	stop = sync.OnceValue(func() []string {
		close(done)
		ticking.Wait()
		return changes
	})
	t.Cleanup(func() { stop() })
	return stop
}

// It takes much memory, so it runs alone.
func TestRepliesOf60MiBArriveWholeAndCostNoEvent(t *testing.T) {
	home := demo.New(demo.Options{Empty: true})
	home.SetState("sensor.tick", "0", nil)
	start := time.Now().Add(-time.Hour).UTC().Format(time.RFC3339)
	for i := range parts {
		home.SetState(fmt.Sprint("sensor.large_", i), "on", object{"padding": padding(i, mebibyte)})
	}
	// The first such reply is the list of states that Latchkey starts with.
	p := launch(t, t.TempDir(), simulatedBehind(t, home, longHistory(home)))
	token := issue(t, p.admin(), object{"read": []string{"sensor.*"}}).Wire
	whole := func(t *testing.T, reply []byte) {
		t.Helper()
		found := bytes.Split(reply, []byte(`"padding":"`))[1:]
		verify.NoError(t, verify.Equal("parts", len(found), parts))
		seen := map[int]bool{}
		for _, part := range found {
			number, err := strconv.Atoi(string(part[:7]))
			verify.NoError(t, err, verify.Equal("a part is whole", bytes.HasPrefix(part, []byte(padding(number, mebibyte)+`"`)), true))
			seen[number] = true
		}
		verify.NoError(t, verify.Equal("different parts", len(seen), parts))
	}

	for _, c := range []struct {
		name, path string
		command    object
	}{
		{name: "states over REST", path: "/api/states"},
		{name: "history over REST", path: "/api/history/period?filter_entity_id=sensor.tick"},
		{name: "states on the socket", command: object{"type": "get_states"}},
		{name: "history on the socket", command: object{"type": "history/history_during_period", "start_time": start, "entity_ids": []string{"sensor.tick"}}},
	} {
		t.Run(c.name, func(t *testing.T) {
			client := haclient.New(p.url, token)
			socket := client.MustConnect(t)
			v := &view{socket, socket.MustSubscribe(t, object{"type": "subscribe_events", "event_type": "state_changed"}), map[string]entity{}}
			ctx, cancel := context.WithTimeout(t.Context(), 5*haclient.Patience)
			defer cancel()
			stop := tick(t, home)
			if c.command != nil {
				reply, err := socket.Command(ctx, c.command)
				verify.NoError(t, err)
				whole(t, reply.Result)
			} else {
				resp, err := client.Get(ctx, c.path)
				verify.NoError(t, err)
				whole(t, resp.Body)
			}
			want := stop()
			verify.NoError(t, verify.Equal("changes", v.next(t, len(want)), want))
			home.SetState("sensor.tick", "0", nil)
			v.next(t, 1)
		})
	}
	verify.NoError(t, verify.Equal("connections to Core for events", strings.Count(p.log.String(), `msg="connected to Home Assistant"`), 1))
}
