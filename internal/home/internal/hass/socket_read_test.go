package hass

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/gorilla/websocket"
)

type hijackable struct {
	http.ResponseWriter
	conn net.Conn
}

func (h hijackable) Hijack() (net.Conn, *bufio.ReadWriter, error) {
	return h.conn, bufio.NewReadWriter(bufio.NewReader(h.conn), bufio.NewWriter(h.conn)), nil
}

// pipedSocket returns a socket and Core's end of it, joined in memory so that a test can own the clock.
func pipedSocket(t *testing.T) (*Socket, *websocket.Conn) {
	t.Helper()
	ours, theirs := net.Pipe()
	accepted := make(chan *websocket.Conn, 1)
	go func() {
		if request, err := http.ReadRequest(bufio.NewReader(theirs)); err == nil {
			core, _ := new(websocket.Upgrader).Upgrade(hijackable{httptest.NewRecorder(), theirs}, request, nil)
			accepted <- core
		}
	}()
	dialer := websocket.Dialer{NetDialContext: func(context.Context, string, string) (net.Conn, error) { return ours, nil }}
	conn, response, err := dialer.DialContext(t.Context(), "ws://127.0.0.1", nil)
	if err != nil {
		t.Fatal(err)
	}
	defer response.Body.Close()
	core := <-accepted
	go func() { _, _ = io.Copy(io.Discard, theirs) }()
	return newSocket(conn, "", new(batch), maxReplyBytes), core
}

func TestOnlySilenceEndsALongReply(t *testing.T) {
	const parts, partBytes = 5, 64 << 10
	for name, c := range map[string]struct {
		pause time.Duration
		want  error
	}{
		"slow":    {silenceLimit - time.Second, nil},
		"stalled": {silenceLimit + time.Second, ErrUnavailable},
	} {
		t.Run(name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				socket, core := pipedSocket(t)
				defer socket.Close()
				pending := socket.Send(Command{"type": "get_states"}, Handlers{})
				// Writes fail once the socket has given up, which the result shows.
				reply, _ := core.NextWriter(websocket.TextMessage)
				fmt.Fprintf(reply, `{"id":%d,"type":"result","result":"`, pending.ID)
				for range parts {
					fmt.Fprint(reply, strings.Repeat("x", partBytes))
					time.Sleep(c.pause)
				}
				fmt.Fprint(reply, `"}`)
				_ = reply.Close()

				result, err := pending.Wait(t.Context())
				if !errors.Is(err, c.want) || err == nil && len(result) != parts*partBytes+len(`""`) {
					t.Errorf("got %d bytes and %v, want %v", len(result), err, c.want)
				}
			})
		})
	}
}
