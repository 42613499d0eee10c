package stream

import (
	"bufio"
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/gorilla/websocket"

	"latchkey/internal/gateway/gatewaytest"
	"latchkey/internal/home/feed"
	"latchkey/test/harness/haclient"
	"latchkey/test/harness/verify"
)

const streamPath = "/api/v1/events/stream"

type event feed.EventBody

func (e event) String() string {
	text := strings.TrimSpace(strings.TrimPrefix(e.Type, "device_") + " " + e.DeviceID + e.Reason)
	if e.Current != nil {
		text += " " + e.Current.State
	}
	if e.Connected != nil {
		text += fmt.Sprint(" ", *e.Connected)
	}
	return text
}

func briefly(events []event) (briefs []string) {
	for _, e := range events {
		briefs = append(briefs, e.String())
	}
	return briefs
}

// follower reads a stream only when asked to, and checks that its seq grows.
type follower struct {
	t *testing.T
	// read returns the next message, or a *websocket.CloseError for either kind of farewell.
	read     func() ([]byte, error)
	close    func()
	received bytes.Buffer
	// position is where a client would resume from.
	position int64
	beats    int
}

type transport func(t *testing.T, g *gatewaytest.Gateway, query string) *follower

func eachTransport(t *testing.T, test func(*testing.T, transport)) {
	t.Run("sse", func(t *testing.T) { test(t, overSSE) })
	t.Run("websocket", func(t *testing.T) { test(t, overSocket) })
}

func overSocket(t *testing.T, g *gatewaytest.Gateway, query string) *follower {
	t.Helper()
	conn, reply, err := websocket.DefaultDialer.Dial("ws"+strings.TrimPrefix(g.URL, "http")+streamPath+"?"+query, nil)
	verify.NoError(t, err)
	reply.Body.Close()
	verify.NoError(t, conn.SetReadDeadline(time.Now().Add(2*time.Minute)))
	f := &follower{t: t, close: func() { conn.Close() }}
	conn.SetPingHandler(func(string) error { f.beats++; return nil })
	f.read = func() ([]byte, error) {
		_, message, err := conn.ReadMessage()
		return message, err
	}
	t.Cleanup(f.close)
	return f
}

func overSSE(t *testing.T, g *gatewaytest.Gateway, query string) *follower {
	t.Helper()
	reply, err := (&http.Client{Timeout: 2 * time.Minute}).Get(g.URL + streamPath + "?" + query) //nolint:bodyclose // f.close does.
	verify.NoError(t, err)
	f := &follower{t: t, close: func() { reply.Body.Close() }}
	t.Cleanup(f.close)
	if reply.StatusCode != http.StatusOK || reply.Header.Get("Content-Type") != "text/event-stream" {
		t.Fatalf("the stream opened with %s %v", reply.Status, reply.Header)
	}
	lines := bufio.NewReader(reply.Body)
	f.read = func() ([]byte, error) {
		for closing := false; ; {
			line, err := lines.ReadBytes('\n')
			data, isData := bytes.CutPrefix(line, []byte("data: "))
			switch {
			case err != nil:
				return nil, err
			case line[0] == ':':
				f.beats++
			case string(line) == "event: close\n":
				closing = true
			case isData && closing:
				var why struct {
					Code   int
					Reason string
				}
				verify.NoError(t, json.Unmarshal(data, &why))
				return nil, &websocket.CloseError{Code: why.Code, Text: why.Reason}
			case isData:
				return data, nil
			}
		}
	}
	return f
}

func (f *follower) next() (e event, err error) {
	f.t.Helper()
	message, err := f.read()
	if err != nil {
		return e, err
	}
	f.received.Write(message)
	decoder := json.NewDecoder(bytes.NewReader(message))
	decoder.DisallowUnknownFields()
	verify.NoError(f.t, decoder.Decode(&e))
	if e.Seq <= f.position || e.Seq >= 1<<53 || time.Since(e.Timestamp).Abs() > 5*time.Minute {
		f.t.Errorf("after seq %d came %.300s", f.position, message)
	}
	f.position = e.Seq
	return e, nil
}

// until returns the events up to and with the first that matches.
func (f *follower) until(matches func(event) bool) (events []event) {
	f.t.Helper()
	for {
		e, err := f.next()
		if err != nil {
			f.t.Fatalf("after %.1000v: %v", briefly(events), err)
		}
		if events = append(events, e); matches(e) {
			return events
		}
	}
}

func (f *follower) first() event {
	f.t.Helper()
	return f.until(func(event) bool { return true })[0]
}

func about(id string) func(event) bool { return func(e event) bool { return e.DeviceID == id } }

// end reads to the end, and returns the code and reason.
func (f *follower) end() string {
	f.t.Helper()
	for {
		_, err := f.next()
		if closed, ok := errors.AsType[*websocket.CloseError](err); ok {
			return fmt.Sprint(closed.Code, " ", closed.Text)
		}
		verify.NoError(f.t, err)
	}
}

// leave closes the stream, and returns the query that resumes it.
func (f *follower) leave(token string) string {
	f.close()
	return fmt.Sprintf("token=%s&since=%d", token, f.position)
}

func recent(t *testing.T, client *haclient.Client, query string) (events []event) {
	t.Helper()
	verify.NoError(t, client.JSON(t.Context(), http.MethodGet, "/api/v1/events?"+query, nil, &events))
	return events
}
