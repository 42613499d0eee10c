package supervisor

import (
	"context"
	"io"
	"net/http"
	"strings"
	"time"

	"latchkey/test/harness/haclient"
)

const replyTimeout = 300 * time.Second

// coreAnswers waits out Hang, and answers 502 unless Core is running.
func (s *Supervisor) coreAnswers(ctx context.Context, w http.ResponseWriter) bool {
	if s.stall(ctx) {
		panic(http.ErrAbortHandler)
	}
	var status struct{ State string }
	if s.current().mode != BadGateway {
		_ = haclient.New(s.core.String(), s.coreToken).JSON(ctx, http.MethodGet, "/api/core/state", nil, &status)
	}
	if status.State != "RUNNING" {
		refuse(w, http.StatusBadGateway)
		return false
	}
	return true
}

func (s *Supervisor) proxyREST(w http.ResponseWriter, r *http.Request) {
	if !s.admit(w, r) {
		return
	}
	if path := strings.TrimPrefix(r.URL.Path, "/core/api/"); strings.HasPrefix(path, "hassio/") || strings.HasPrefix(path, "hassio_") {
		refuse(w, http.StatusForbidden)
		return
	}
	ctx, cancel := s.during(r.Context())
	defer cancel()
	if !s.coreAnswers(ctx, w) {
		return
	}
	deadline := time.AfterFunc(replyTimeout, cancel)
	defer deadline.Stop()

	response, err := s.askCore(ctx, r)
	if err != nil {
		refuse(w, http.StatusBadGateway)
		return
	}
	defer response.Body.Close()
	contentType := mediaType(response.Header)
	var body []byte
	if contentType == "text/event-stream" {
		deadline.Stop()
	} else if body, err = io.ReadAll(response.Body); err != nil { // So an MJPEG stream never gets through.
		refuse(w, http.StatusBadGateway)
		return
	}
	w.Header().Set("Content-Type", contentType)
	copyHeaders(w.Header(), response.Header, "Cache-Control", "Mcp-Session-Id")
	w.WriteHeader(response.StatusCode)
	_, _ = w.Write(body)
	if contentType == "text/event-stream" {
		stream(w, response.Body, func() bool { return s.stall(ctx) })
	}
}

func (s *Supervisor) askCore(ctx context.Context, r *http.Request) (*http.Response, error) {
	request, err := http.NewRequestWithContext(ctx, r.Method, s.core.String()+strings.TrimPrefix(r.URL.RequestURI(), "/core"), r.Body)
	if err != nil {
		return nil, err
	}
	copyHeaders(request.Header, r.Header, "Content-Type", "Accept", "Last-Event-ID", "Mcp-Session-Id", "MCP-Protocol-Version")
	request.Header.Set("Authorization", "Bearer "+s.coreToken)
	return s.toCore.RoundTrip(request)
}

func copyHeaders(to, from http.Header, names ...string) {
	for _, name := range names {
		if value := from.Get(name); value != "" {
			to.Set(name, value)
		}
	}
}

// mediaType is a Content-Type as both the proxy and ingress pass it on: with no charset.
func mediaType(header http.Header) string {
	name, _, _ := strings.Cut(header.Get("Content-Type"), ";")
	if name = strings.TrimSpace(name); name == "" {
		return "application/octet-stream"
	}
	return name
}

// stream passes each piece of body on at once, until it ends or halted says so.
func stream(w http.ResponseWriter, body io.Reader, halted func() bool) {
	buffer := make([]byte, 32<<10)
	for http.NewResponseController(w).Flush() == nil {
		n, err := body.Read(buffer)
		if halted() {
			return
		}
		_, _ = w.Write(buffer[:n])
		if err != nil {
			return
		}
	}
}
