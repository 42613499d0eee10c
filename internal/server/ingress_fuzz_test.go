package server

import (
	"bufio"
	"context"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"net/url"
	"path"
	"slices"
	"strings"
	"testing"
)

// The prefix is put in pages, links and cookies as it is, so it must need no escaping and lead nowhere else.
func FuzzIngressPath(f *testing.F) {
	const root = "/api/hassio_ingress/"
	for _, seed := range []string{root + "Ab-_09", root, root + "a/", root + "..", root + "a\n", root + `a"><script>`, root + "a;b", "//other.example" + root + "a"} {
		f.Add(seed, true)
	}
	f.Add(root+"a", false)
	f.Fuzz(func(t *testing.T, header string, fromPeer bool) {
		ctx := context.WithValue(t.Context(), ingressConnKey{}, &ingressConn{fromPeer: fromPeer})
		request := httptest.NewRequestWithContext(ctx, http.MethodGet, "/", nil)
		request.Header.Set("X-Ingress-Path", header)
		got := IngressPath(request)
		if got == "" {
			return
		}
		segment, ok := strings.CutPrefix(got, root)
		if !fromPeer || got != header || !ok || url.QueryEscape(segment) != segment || path.Clean(got) != got {
			t.Errorf("%q (from the Supervisor: %v) gives %q", header, fromPeer, got)
		}
	})
}

// trickle is a connection that gives a few bytes at a time.
type trickle struct {
	net.Conn
	from io.Reader
	size int
}

func (c trickle) Read(p []byte) (int, error) { return c.from.Read(p[:min(len(p), c.size)]) }

// However the bytes arrive, the scan ends where net/http's head ends, and finds the exact spelling only in a header of that head.
func FuzzIngressHeaderScan(f *testing.F) {
	for _, rest := range []string{
		"X-Remote-User-Id: a\r\n\r\n", "x-remote-user-id: a\r\n\r\n", "X-Remote-User-Id: a\n\n", "A: b\r\n X-Remote-User-Id: a\r\n\r\n",
		"x-remote-user-id: a\r\n\r\nX-Remote-User-Id: b\r\n", "A: b\r\n \r\nX-Remote-User-Id: a\r\n\r\n", "A: X-Remote-User-Id: a\r\n\r\n",
		"X-Remote-User-Id : a\r\n\r\n", "A: b\r\r\n\r\n",
	} {
		f.Add("POST / HTTP/1.1\r\nHost: a\r\n"+rest, uint8(0))
		f.Add("POST / HTTP/1.1\r\nHost: a\r\n"+rest, uint8(255))
	}
	f.Fuzz(func(t *testing.T, sent string, size uint8) {
		conn := &ingressConn{Conn: trickle{from: strings.NewReader(sent), size: int(size) + 1}}
		reader := bufio.NewReader(conn)
		request, err := http.ReadRequest(reader)
		if err != nil {
			return
		}
		ended := conn.headEnded
		rest, _ := io.ReadAll(reader)
		head, _ := strings.CutSuffix(sent, string(rest))
		want := slices.ContainsFunc(strings.Split(head, "\n"), func(line string) bool { return strings.HasPrefix(line, remoteUserHeader+":") })
		if got := conn.exactHeader.Load(); !ended || got != want || got && request.Header[remoteUserHeader] == nil {
			t.Errorf("%q: ended %v, found %v, want %v; net/http has %q", sent, ended, got, want, request.Header)
		}
	})
}
