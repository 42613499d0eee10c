package server

import (
	"bytes"
	"context"
	"net"
	"net/http"
	"regexp"
	"slices"
	"sync/atomic"
)

const remoteUserHeader = "X-Remote-User-Id"

var ingressPathShape = regexp.MustCompile(`^/api/hassio_ingress/[A-Za-z0-9_-]{1,128}$`)

// IngressListener marks the listener that the Supervisor dials. Only there, and
// only from [Options.IngressPeers], do the ingress headers mean anything.
func IngressListener(listener net.Listener) net.Listener { return ingressListener{listener} }

type ingressListener struct{ net.Listener }

func (l ingressListener) Accept() (net.Conn, error) {
	conn, err := l.Listener.Accept()
	if err != nil {
		return nil, err
	}
	return &ingressConn{Conn: conn}, nil
}

// ingressConn notes how the user header is spelled, which net/http does not
// keep. The Supervisor removes a client's own only in its exact spelling, so
// any other has come from the client.
type ingressConn struct {
	net.Conn
	fromPeer bool

	head        []byte
	headEnded   bool
	exactHeader atomic.Bool
}

func (c *ingressConn) Read(p []byte) (int, error) {
	n, err := c.Conn.Read(p)
	if !c.headEnded {
		c.head = append(c.head, p[:n]...)
		c.scanHead()
	}
	return n, err
}

// scanHead consumes whole lines, up to the empty one that ends the request's head.
func (c *ingressConn) scanHead() {
	for {
		line, rest, whole := bytes.Cut(c.head, []byte("\n"))
		if !whole {
			return
		}
		if c.head = rest; len(bytes.TrimSuffix(line, []byte("\r"))) == 0 {
			c.head, c.headEnded = nil, true
			return
		}
		if bytes.HasPrefix(line, []byte(remoteUserHeader+":")) {
			c.exactHeader.Store(true)
		}
	}
}

type ingressConnKey struct{}

func (s *Server) serveAsIngress(server *http.Server) {
	// One request to a connection, so that the head that was scanned is that request's.
	server.SetKeepAlivesEnabled(false)
	server.ConnContext = func(ctx context.Context, conn net.Conn) context.Context {
		ingress := conn.(*ingressConn)
		ingress.fromPeer = slices.Contains(s.opts.IngressPeers, parseAddress(conn.RemoteAddr().String()))
		return context.WithValue(withMetered(ctx, conn), ingressConnKey{}, ingress)
	}
}

// ingressConnOf returns nil for a request on any other listener.
func ingressConnOf(r *http.Request) *ingressConn {
	conn, _ := r.Context().Value(ingressConnKey{}).(*ingressConn)
	return conn
}

func fromIngress(r *http.Request) bool {
	conn := ingressConnOf(r)
	return conn != nil && conn.fromPeer
}

// IngressPath returns the prefix under which the browser reaches us, with no
// final slash. It is empty unless the Supervisor sent one, in its usual shape.
func IngressPath(r *http.Request) string {
	values := r.Header["X-Ingress-Path"]
	if len(values) == 1 && fromIngress(r) && ingressPathShape.MatchString(values[0]) {
		return values[0]
	}
	return ""
}

func (p *Pass) recognizeIngress(r *http.Request) (err error) {
	values := r.Header[remoteUserHeader]
	if len(values) != 1 || values[0] == "" || !ingressConnOf(r).exactHeader.Load() {
		return Unauthenticated(ErrUnknownHAUser.Code, "Home Assistant did not say which user this is.")
	}
	p.userID, err = p.server.opts.IngressUser(r.Context(), values[0])
	return err
}
