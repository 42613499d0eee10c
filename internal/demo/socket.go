package demo

import (
	"encoding/json"
	"maps"
	"net/http"
	"slices"
	"strconv"
	"time"

	"github.com/gorilla/websocket"
)

const (
	// maxFrame is the size of frame at which Core closes the socket.
	maxFrame    = 4 << 20
	authTimeout = 10 * time.Second
)

// socket is one authenticated WebSocket. The home's mutex guards it.
type socket struct {
	conn          *websocket.Conn
	outbox        *outbox
	lastID        int64
	subscriptions []subscription
}

// subscription is to events of a type, or to a template if watch is set.
type subscription struct {
	id        int64
	eventType string
	watch     *templateWatch
	// head starts each of its messages.
	head []byte
}

func (h *Home) serveSocket(w http.ResponseWriter, r *http.Request) {
	upgrader := websocket.Upgrader{WriteBufferSize: 64 << 10, CheckOrigin: func(*http.Request) bool { return true }}
	conn, err := upgrader.Upgrade(w, r, nil)
	if err != nil {
		return
	}
	defer func() { _ = conn.Close() }()
	conn.SetReadLimit(maxFrame - 1)
	if !h.authenticate(conn) {
		return
	}
	s := &socket{conn: conn, outbox: newOutbox(conn)}
	if !h.admit(s) {
		return
	}
	go s.outbox.drain()
	defer func() {
		h.mu.Lock()
		h.dismiss(s)
		h.unlock()
		s.outbox.finish()
	}()
	for {
		frameType, frame, err := conn.ReadMessage()
		if err != nil {
			return
		}
		if frameType == websocket.BinaryMessage && len(frame) > 0 {
			continue
		}
		value, err := parse(frame)
		if err != nil {
			return
		}
		if !h.handleFrame(s, value) {
			return
		}
	}
}

// authenticate runs the handshake up to auth_ok. It needs no lock.
func (h *Home) authenticate(conn *websocket.Conn) bool {
	if conn.WriteMessage(websocket.TextMessage, encode(object{"type": "auth_required", "ha_version": h.version})) != nil ||
		conn.SetReadDeadline(time.Now().Add(authTimeout)) != nil {
		return false
	}
	_, frame, err := conn.ReadMessage()
	if err != nil {
		return false
	}
	value, err := parse(frame)
	if err != nil {
		return false
	}
	reason := "Invalid access token or password"
	auth, malformed := check(objectOf(value), []field{need("type", oneOf("auth")), may("access_token", aString()), may("api_password", aString())}, false)
	if malformed != nil {
		reason = "Auth message incorrectly formatted: " + malformed.message
	} else if sameSecret(textOf(auth["access_token"]), h.token) {
		return conn.SetReadDeadline(time.Time{}) == nil
	}
	_ = conn.WriteMessage(websocket.TextMessage, encode(object{"type": "auth_invalid", "message": reason}))
	return false
}

// admit takes the lock. It refuses a socket whose handshake outlasted the home.
func (h *Home) admit(s *socket) bool {
	h.mu.Lock()
	defer h.unlock()
	if h.down {
		return false
	}
	h.sockets[s] = struct{}{}
	s.outbox.push(message{head: []byte(`{"type":"auth_ok","ha_version":`), body: encode(h.version), alone: true})
	return true
}

func (h *Home) dismiss(s *socket) {
	delete(h.sockets, s)
	for _, sub := range s.subscriptions {
		delete(h.watches, sub.watch)
	}
	s.subscriptions = nil
}

// handleFrame takes the lock, and runs a command or an array of them. It
// reports whether the socket stays open.
func (h *Home) handleFrame(s *socket, frame any) bool {
	h.mu.Lock()
	defer h.unlock()
	batch, isBatch := frame.([]any)
	if !isBatch {
		batch = []any{frame}
	}
	for _, item := range batch {
		if _, open := h.sockets[s]; open {
			h.handleCommand(s, item)
		}
	}
	_, open := h.sockets[s]
	return open
}

func (h *Home) handleCommand(s *socket, item any) {
	members, isObject := item.(object)
	number, _ := members["id"].(json.Number)
	id, err := number.Int64()
	name := textOf(members["type"])
	c, known := h.commands[name]
	switch {
	case !isObject:
		s.sendError(0, fail(codeInvalidFormat, "Message incorrectly formatted."))
	case err != nil || id <= 0 || name == "":
		s.sendError(members["id"], fail(codeInvalidFormat, "Message incorrectly formatted."))
	case id <= s.lastID:
		s.sendError(id, fail("id_reuse", "Identifier values have to increase."))
	case !known:
		s.sendError(id, fail("unknown_command", "Unknown command."))
	default:
		s.lastID = id
		given := maps.Clone(members)
		delete(given, "id")
		delete(given, "type")
		switch result, failed := c.invoke(&invocation{socket: s, id: id, given: given}); {
		case failed != nil && h.newer && depthOf(item) >= maxLoggedDepth:
			h.dismiss(s)
		case failed != nil:
			s.sendError(id, failed)
		case name == "ping":
			s.outbox.push(message{head: messageHead(id, `"type":`), body: []byte(`"pong"`)})
		default:
			s.outbox.push(message{head: messageHead(id, `"type":"result","success":true,"result":`), body: encode(result)})
		}
	}
}

func messageHead(id int64, rest string) []byte {
	return []byte(`{"id":` + strconv.FormatInt(id, 10) + `,` + rest)
}

func (s *socket) sendError(id any, f *failure) {
	s.outbox.push(message{
		head: slices.Concat([]byte(`{"id":`), encode(id), []byte(`,"type":"result","success":false,"error":`)),
		body: encode(f.body()),
	})
}

func (s *socket) subscribe(id int64, eventType string, watch *templateWatch) subscription {
	sub := subscription{id: id, eventType: eventType, watch: watch, head: messageHead(id, `"type":"event","event":`)}
	s.subscriptions = append(s.subscriptions, sub)
	return sub
}
