package haclient

import (
	"bytes"
	"fmt"
	"io"
	"net/http"
	"sync"
)

// record holds what a client received. Each reply and frame has a part of its
// own, so that traffic on another connection cannot cut a word in two.
type record struct {
	mu    sync.Mutex
	parts [][]byte
}

func (r *record) add(data []byte) (part int) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.parts = append(r.parts, bytes.Clone(data))
	return len(r.parts) - 1
}

// addResponse records the head at once, and the body as it is read.
func (r *record) addResponse(resp *http.Response) {
	head := fmt.Appendln(nil, resp.Status)
	for name, values := range resp.Header {
		for _, value := range values {
			head = fmt.Appendf(head, "%s: %s\n", name, value)
		}
	}
	resp.Body = &recordedBody{ReadCloser: resp.Body, record: r, part: r.add(head)}
}

func (r *record) bytes() []byte {
	r.mu.Lock()
	defer r.mu.Unlock()
	return bytes.Join(r.parts, []byte("\n"))
}

type recordedBody struct {
	io.ReadCloser
	record *record
	part   int
}

func (b *recordedBody) Read(p []byte) (int, error) {
	n, err := b.ReadCloser.Read(p)
	b.record.mu.Lock()
	defer b.record.mu.Unlock()
	b.record.parts[b.part] = append(b.record.parts[b.part], p[:n]...)
	return n, err
}
