package server

import (
	"bufio"
	"encoding/json"
	"net"
	"net/http"
	"time"

	"latchkey/internal/budget"
)

// The media types that several doors send.
const (
	JSONType = "application/json"
	HTMLType = "text/html; charset=UTF-8"
)

// reply notes what has been sent. Only the first status counts.
type reply struct {
	http.ResponseWriter
	status, size int
	begun        bool
	// tab counts the request's memory. leave, if set, ends its turn to build the reply.
	tab   *budget.Tab
	leave func()
}

func (w *reply) endTurn() {
	if w.leave != nil {
		w.leave()
	}
}

func (w *reply) WriteHeader(status int) {
	if !w.begun {
		w.status, w.begun = status, true
		w.ResponseWriter.WriteHeader(status)
	}
}

func (w *reply) Write(part []byte) (int, error) {
	// A client that reads slowly keeps the part in memory.
	if len(part) > freeReplyBytes {
		unpaid := max(requestBytes+len(part)-w.tab.Size(), 0)
		if err := w.tab.Add(unpaid); err != nil {
			// This breaks the connection, so that half a reply cannot pass for a whole one.
			_ = http.NewResponseController(w.ResponseWriter).SetWriteDeadline(time.Unix(1, 0))
			w.begun = true
			return 0, err
		}
		defer func() { _ = w.tab.Add(-unpaid) }()
	}
	w.endTurn()
	w.WriteHeader(http.StatusOK)
	n, err := w.ResponseWriter.Write(part)
	w.size += n
	return n, err
}

// Unwrap serves [http.ResponseController].
func (w *reply) Unwrap() http.ResponseWriter { return w.ResponseWriter }

// Hijack is for the WebSocket library, which does not unwrap.
func (w *reply) Hijack() (net.Conn, *bufio.ReadWriter, error) {
	return http.NewResponseController(w.ResponseWriter).Hijack()
}

// Send answers with a body.
func Send(w http.ResponseWriter, status int, contentType string, body []byte) error {
	if err := Afford(w, len(body)); err != nil {
		return err
	}
	if header := w.Header(); header.Get("Content-Type") == "" {
		header.Set("Content-Type", contentType)
	}
	w.WriteHeader(status)
	_, err := w.Write(body)
	return err
}

// SendText answers with plain text.
func SendText(w http.ResponseWriter, status int, text string) error {
	return Send(w, status, "text/plain; charset=UTF-8", []byte(text))
}

// SendJSON answers with a value, indented when the query has "pretty".
func SendJSON(w http.ResponseWriter, r *http.Request, status int, value any) error {
	body, err := json.Marshal(value)
	if r.URL.Query().Has("pretty") {
		body, err = json.MarshalIndent(value, "", "  ")
	}
	if err != nil {
		return err
	}
	return Send(w, status, JSONType, append(body, '\n'))
}

// SendStatus answers with no body. It cannot fail, and has a result so that a [Handler] can end with it.
func SendStatus(w http.ResponseWriter, status int) error {
	w.WriteHeader(status)
	return nil
}

// Redirect sends location as it is. [http.Redirect] would resolve a relative one, and so lose a proxy's prefix.
func Redirect(w http.ResponseWriter, status int, location string) error {
	w.Header().Set("Location", location)
	return SendStatus(w, status)
}
