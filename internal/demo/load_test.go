package demo

import (
	"bytes"
	"encoding/json"
	"fmt"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"github.com/gorilla/websocket"
)

func TestBurstArrivesWholeAndInOrder(t *testing.T) {
	const count = 10_000
	h := New(Options{Entities: 1000})
	socket := connect(t, serve(t, h))
	must(t, socket.Call(t.Context(), object{"type": "supported_features", "features": object{"coalesce_messages": 1}}, nil))
	changes, err := socket.Subscribe(t.Context(), object{"type": "subscribe_events"})
	must(t, err)
	want(t, "changes made", h.Burst(count), count)
	must(t, socket.Ping(t.Context()))

	messages, last := changes.Drain(), ""
	want(t, "changes received", len(messages), count)
	for _, message := range messages {
		var event struct {
			Fired string `json:"time_fired"`
		}
		must(t, json.Unmarshal(message.Event, &event))
		if event.Fired <= last {
			t.Fatalf("%s came after %s", event.Fired, last)
		}
		last = event.Fired
	}
	want(t, "changes with nothing generated", New(Options{}).Burst(count), 0)
}

func TestHistoryIsBounded(t *testing.T) {
	h := New(Options{Empty: true})
	h.SetState("sensor.quiet", "still", nil)
	large := object{"text": strings.Repeat("x", journalBudget/20)}
	for i := range 30 {
		h.SetState("sensor.busy", fmt.Sprintf("reading %d.", i), large)
	}
	history := ask(h, "GET", "/api/history/period?no_attributes&end_time=2999-01-01&filter_entity_id=sensor.busy,sensor.quiet", "").Body.String()
	for text, kept := range map[string]bool{"reading 0.": false, "reading 29.": true, "still": true} {
		want(t, text, strings.Contains(history, text), kept)
	}
}

func TestStatisticsWeighReadingsByTime(t *testing.T) {
	start := time.Date(2026, 1, 1, 0, 0, 0, 0, time.UTC)
	past := []*state{
		{value: "10", lastUpdated: start.Add(-time.Hour)},
		{value: "30", lastUpdated: start.Add(45 * time.Minute)},
		{value: "99", lastUpdated: start.Add(time.Hour)},
	}
	for statisticType, figures := range map[string]string{
		"mean": `{"last_reset":null,"max":30.0,"mean":15.0,"min":10.0}`,
		"sum":  `{"change":20.0,"last_reset":null,"state":30.0,"sum":20.0}`,
	} {
		want(t, statisticType, string(encode(summarize(past, statisticType, start, start.Add(time.Hour)))), figures)
	}
}

func BenchmarkNew(b *testing.B) {
	for b.Loop() {
		New(Options{Entities: 50_000})
	}
}

// BenchmarkBurst shows what further sockets add to the cost of 10,000 changes.
func BenchmarkBurst(b *testing.B) {
	for _, sockets := range []int{0, 1, 10} {
		b.Run(fmt.Sprintf("sockets=%d", sockets), func(b *testing.B) {
			h := New(Options{Entities: 50_000})
			server := httptest.NewServer(h)
			defer server.Close()
			conns := make([]*websocket.Conn, sockets)
			for i := range conns {
				conn, response, err := websocket.DefaultDialer.Dial("ws"+strings.TrimPrefix(server.URL, "http")+"/api/websocket", nil)
				must(b, err)
				must(b, response.Body.Close())
				defer conn.Close()
				must(b, conn.WriteJSON(object{"type": "auth", "access_token": h.Token()}))
				must(b, conn.WriteJSON(object{"id": 1, "type": "supported_features", "features": object{"coalesce_messages": 1}}))
				must(b, conn.WriteJSON(object{"id": 2, "type": "subscribe_events"}))
				readUntil(b, conn, `"id":2`)
				conns[i] = conn
			}
			for b.Loop() {
				h.Burst(10_000)
				h.FireEvent("burst_ended", nil)
				for _, conn := range conns {
					readUntil(b, conn, "burst_ended")
				}
			}
		})
	}
}

func readUntil(b *testing.B, conn *websocket.Conn, mark string) {
	for frame := new(bytes.Buffer); !bytes.Contains(frame.Bytes()[max(0, frame.Len()-300):], []byte(mark)); {
		frame.Reset()
		_, reader, err := conn.NextReader()
		must(b, err)
		_, err = frame.ReadFrom(reader)
		must(b, err)
	}
}
