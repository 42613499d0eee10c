package server

import (
	"errors"
	"io"
	"net/http"
	"time"

	"latchkey/internal/budget"
	"latchkey/internal/wire"
)

const (
	// MaxBodyBytes is the largest request body.
	MaxBodyBytes = 2 << 20

	// A refused request counts toward no quota, so it must not last as long as its sender likes.
	maxSkippedBytes = 16 << 20
	skipTimeout     = time.Second
)

// limitedBody ends at MaxBodyBytes. It counts what has arrived, and at the end what decoding that will take.
type limitedBody struct {
	io.ReadCloser
	whole io.Reader

	tab     *budget.Tab
	scale   wire.Scale
	counted int
	weighed bool
	refused error
}

func (b *limitedBody) Read(p []byte) (int, error) {
	if b.refused != nil {
		return 0, b.refused
	}
	n, err := b.ReadCloser.Read(p)
	b.scale.Add(p[:n])
	more := n + n/2 // A reader's room runs ahead of what it has read.
	if errors.Is(err, io.EOF) && !b.weighed {
		more, b.weighed = b.scale.Weight()-b.counted, true
	}
	if b.refused = b.tab.Reserve(more); b.refused != nil {
		return 0, b.refused
	}
	b.counted += more
	return n, err
}

// withLimitedBody returns a copy, because net/http looks at the original's body. Were that wrapped,
// it would hold back a refusal until a body had come that the client is waiting to be asked for.
func withLimitedBody(w http.ResponseWriter, r *http.Request) *http.Request {
	r = r.WithContext(r.Context())
	r.Body = &limitedBody{ReadCloser: http.MaxBytesReader(w, r.Body, MaxBodyBytes), whole: r.Body}
	return r
}

// refuseUnread reads past the request's body, and returns err. Closing on a client
// that is still sending resets the connection, and it would never learn why.
func refuseUnread(w http.ResponseWriter, r *http.Request, err error) error {
	if body, ok := r.Body.(*limitedBody); ok {
		_ = http.NewResponseController(w).SetReadDeadline(time.Now().Add(skipTimeout))
		if r.Header.Get("Expect") == "" {
			_, _ = io.CopyN(io.Discard, body.whole, maxSkippedBytes)
		}
	}
	return err
}
