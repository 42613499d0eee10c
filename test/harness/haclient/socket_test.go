package haclient_test

import (
	"context"
	"errors"
	"net/http"
	"testing"

	"github.com/gorilla/websocket"

	"latchkey/test/harness/haclient"
	"latchkey/test/harness/verify"
)

// scripted sends auth_required and answers each frame with the next reply. One more frame makes it close.
func scripted(t *testing.T, replies ...string) *haclient.Client {
	t.Helper()
	return serve(t, func(w http.ResponseWriter, r *http.Request) {
		conn, err := new(websocket.Upgrader).Upgrade(w, r, nil)
		if err != nil {
			return
		}
		defer conn.Close()
		for _, frame := range append([]string{`{"type":"auth_required"}`}, replies...) {
			if conn.WriteMessage(websocket.TextMessage, []byte(frame)) != nil {
				return
			}
			if _, _, err := conn.ReadMessage(); err != nil {
				return
			}
		}
		_ = conn.WriteMessage(websocket.CloseMessage, websocket.FormatCloseMessage(websocket.ClosePolicyViolation, "in-reason"))
	})
}

func connect(t *testing.T, replies ...string) (*haclient.Client, *haclient.Socket) {
	t.Helper()
	client := scripted(t, append([]string{`{"type":"auth_ok"}`}, replies...)...)
	socket, err := client.Connect(t.Context())
	verify.NoError(t, err)
	t.Cleanup(socket.Close)
	return client, socket
}

func TestAuthInvalid(t *testing.T) {
	if _, err := scripted(t, `{"type":"auth_invalid"}`).Connect(t.Context()); !errors.Is(err, haclient.ErrAuthInvalid) {
		t.Errorf("error = %v, want ErrAuthInvalid", err)
	}
}

func TestMessagesFindTheirQueues(t *testing.T) {
	ctx := t.Context()
	_, socket := connect(t,
		`[{"id":1,"type":"event","event":"early"},{"id":1,"type":"result","success":true}]`,
		`[{"id":"odd","type":"result"},{"id":1,"type":"event","event":"late"},{"id":2,"type":"pong"}]`,
		`{"id":3,"type":"result","success":false,"error":{"code":"not_found","message":"No."}}`,
	)
	events, err := socket.Subscribe(ctx, haclient.Object{"type": "subscribe_events"})
	verify.NoError(t, err)
	verify.NoError(t, socket.Ping(ctx))

	late, err := events.WaitFor(ctx, func(m haclient.Message) bool { return string(m.Event) == `"late"` })
	verify.NoError(t, err)
	same(t, "distance from the result", late.Seq-events.Reply.Seq, 2)
	same(t, "events left", len(events.Drain()), 0)
	stray := socket.Inbox.Drain()
	same(t, "inbox", len(stray), 1)
	same(t, "stray message", stray[0].String(), `{"id":"odd","type":"result"}`)
	same(t, "frames", len(socket.Frames()), 4)

	refusal, _ := errors.AsType[*haclient.Error](events.Unsubscribe(ctx))
	same(t, "refusal", refusal, &haclient.Error{Code: "not_found", Message: "No."})

	ended, cancel := context.WithCancel(ctx)
	cancel()
	if _, err := events.Next(ended); !errors.Is(err, context.Canceled) {
		t.Errorf("error = %v, want the context's", err)
	}
}

func TestCloseIsSeenAfterWhatCameBefore(t *testing.T) {
	ctx := t.Context()
	client, socket := connect(t, `{"type":"in-frame"}`)
	verify.NoError(t, socket.Send("anything"))
	if err := socket.Ping(ctx); !errors.Is(err, haclient.ErrClosed) {
		t.Errorf("error = %v, want ErrClosed", err)
	}
	code, err := socket.WaitClosed(ctx)
	verify.NoError(t, err)
	same(t, "close code", code, websocket.ClosePolicyViolation)
	last, err := socket.Inbox.Next(ctx)
	verify.NoError(t, err)
	same(t, "queued message", last.Type, "in-frame")
	wantReceived(t, client, "101 Switching Protocols", "in-frame", "in-reason")
}

func TestBrokenFrameIsAnError(t *testing.T) {
	client, socket := connect(t, `{"broken`)
	verify.NoError(t, socket.Send("anything"))
	if _, err := socket.WaitClosed(t.Context()); err == nil {
		t.Error("a frame that is not JSON passed for a close")
	}
	wantReceived(t, client, `{"broken`)
}
