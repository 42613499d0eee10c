package server

import (
	"io"
	"net/http"
	"time"
)

const (
	// MaxBodyBytes is the largest request body.
	MaxBodyBytes = 2 << 20

	// A refused request counts toward no quota, so it must not last as long as its sender likes.
	maxSkippedBytes = 16 << 20
	skipTimeout     = time.Second
)

// limitedBody ends at MaxBodyBytes.
type limitedBody struct {
	io.ReadCloser
	whole io.Reader
}

// withLimitedBody returns a copy, because net/http looks at the original's body. Were that wrapped,
// it would hold back a refusal until a body had come that the client is waiting to be asked for.
func withLimitedBody(w http.ResponseWriter, r *http.Request) *http.Request {
	r = r.WithContext(r.Context())
	r.Body = limitedBody{http.MaxBytesReader(w, r.Body, MaxBodyBytes), r.Body}
	return r
}

// refuseUnread reads past the request's body, and returns err. Closing on a client
// that is still sending resets the connection, and it would never learn why.
func refuseUnread(w http.ResponseWriter, r *http.Request, err error) error {
	if body, ok := r.Body.(limitedBody); ok {
		_ = http.NewResponseController(w).SetReadDeadline(time.Now().Add(skipTimeout))
		if r.Header.Get("Expect") == "" {
			_, _ = io.CopyN(io.Discard, body.whole, maxSkippedBytes)
		}
	}
	return err
}
