package supervisor

import (
	"context"
	"net/http"
	"sync"
	"time"

	"github.com/gorilla/websocket"
)

// socket is one side of a relayed WebSocket. It closes when its context ends.
type socket struct {
	*websocket.Conn
	writing sync.Mutex
}

func newSocket(ctx context.Context, conn *websocket.Conn, readLimit int64) *socket {
	conn.SetReadLimit(readLimit)
	s := &socket{Conn: conn}
	context.AfterFunc(ctx, s.close)
	return s
}

// accept upgrades a request from any origin, as aiohttp does.
func accept(ctx context.Context, w http.ResponseWriter, r *http.Request, readLimit int64) (*socket, error) {
	upgrader := websocket.Upgrader{Subprotocols: websocket.Subprotocols(r), CheckOrigin: func(*http.Request) bool { return true }}
	conn, err := upgrader.Upgrade(w, r, nil)
	if err != nil {
		return nil, err
	}
	return newSocket(ctx, conn, readLimit), nil
}

func dial(ctx context.Context, dialer *websocket.Dialer, url string, header http.Header, readLimit int64) (*socket, error) {
	conn, response, err := dialer.DialContext(ctx, url, header)
	if response != nil {
		_ = response.Body.Close()
	}
	if err != nil {
		return nil, err
	}
	return newSocket(ctx, conn, readLimit), nil
}

func (s *socket) send(kind int, message []byte) error {
	s.writing.Lock()
	defer s.writing.Unlock()
	return s.WriteMessage(kind, message)
}

// close always gives the normal code: the other side's own is lost on the way.
func (s *socket) close() {
	_ = s.WriteControl(websocket.CloseMessage, websocket.FormatCloseMessage(websocket.CloseNormalClosure, ""), time.Now().Add(time.Second))
	_ = s.Close()
}

// relay sends on the messages that pass, until either side fails.
func relay(from, to *socket, pass func(message []byte) bool) {
	for {
		kind, message, err := from.ReadMessage()
		if err != nil || pass(message) && to.send(kind, message) != nil {
			return
		}
	}
}
