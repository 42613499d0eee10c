// Package hass is the client of Home Assistant Core. Core takes it for an
// administrator and checks nothing, so only the mirror and the guard hold one.
package hass

import (
	"bytes"
	"context"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"strings"
	"time"

	"github.com/gorilla/websocket"

	"latchkey/internal/budget"
	"latchkey/internal/problem"
	"latchkey/internal/wire"
)

const (
	dialTimeout = 10 * time.Second
	bulkTimeout = 5 * time.Minute
	// maxReplyBytes is what the Supervisor's proxy passes.
	maxReplyBytes = 64 << 20
)

var (
	// ErrUnavailable says that Core cannot be reached, or will not serve us.
	ErrUnavailable = problem.New(problem.Unavailable, "core_unavailable", "This needs Home Assistant, which is not connected.").RetryIn(5 * time.Second).
			Because("Home Assistant is not reachable")
	// ErrTokenRefused says that Core does not accept our own token.
	ErrTokenRefused = errors.New("Home Assistant refused ha_token") //nolint:staticcheck // A proper name.
	// ErrTooLarge says that a request or its reply is more than Core's socket carries.
	ErrTooLarge = problem.New(problem.TooLarge, "too_large", "The request, or Home Assistant's reply to it, is too large. Ask for less.").
			Because("the request or its reply is too large")
)

// Options say where Core is.
type Options struct {
	// URL is Core's base, without "/api".
	URL string
	// SocketURL is for a proxy that has the WebSocket elsewhere than at /api/websocket.
	SocketURL string
	Token     string
	// RootCAs replaces the system's certificates when it is not nil.
	RootCAs *x509.CertPool
}

// Client reaches one Core. It is safe for concurrent use.
type Client struct {
	batch   batch
	options Options
	// proxied is true when the socket's address does not follow from Core's.
	proxied bool
	http    *http.Client
	dialer  *websocket.Dialer
	link    link
	// Pictures have turns of their own, so slow cameras never hold up history.
	readTurns, pictureTurns, changeTurns budget.Queue
	idleSockets                          chan *idleSocket
}

// New returns a client. It does not connect.
func New(options Options) *Client {
	proxied := options.SocketURL != ""
	if !proxied {
		options.SocketURL = "ws" + strings.TrimPrefix(options.URL, "http") + "/api/websocket"
	}
	tlsConfig := func() *tls.Config { return &tls.Config{RootCAs: options.RootCAs, MinVersion: tls.VersionTLS12} }
	return &Client{
		options: options, proxied: proxied,
		http: &http.Client{
			Transport: &http.Transport{
				DialContext: dialTCP, TLSClientConfig: tlsConfig(), DisableCompression: true,
				MaxIdleConnsPerHost: 16, IdleConnTimeout: 30 * time.Second,
			},
			CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
			Timeout:       bulkTimeout,
		},
		dialer: &websocket.Dialer{
			NetDialContext: dialTCP, TLSClientConfig: tlsConfig(), HandshakeTimeout: dialTimeout, ReadBufferSize: 64 << 10,
		},
		readTurns:    budget.Queue{Turns: maxReads, Each: maxReadsEach, Patience: turnPatience, Full: errGaveWay},
		pictureTurns: budget.Queue{Turns: maxPictures, Each: maxPicturesEach, Patience: turnPatience, Full: errGaveWay},
		// A change that has begun is never ended for another's sake.
		changeTurns: budget.Queue{Turns: maxReads, Each: maxReadsEach},
		idleSockets: make(chan *idleSocket, maxReadsEach),
	}
}

// Request is a call of Core's REST API. Path starts after "/api/" and is not escaped.
type Request struct {
	Method, Path string
	Query        url.Values
	// Body is sent as JSON, unless it is a RawBody.
	Body any
}

// RawBody is a body that is sent as it is.
type RawBody struct {
	ContentType string
	Bytes       []byte
}

// Response is Core's whole reply, of any status that is not about our own access.
type Response struct {
	Status      int
	ContentType string
	Body        []byte
}

// Do makes a request at once. Its reply is counted on ctx's tab.
func (c *Client) Do(ctx context.Context, r Request) (Response, error) {
	ctx, done := c.link.bind(ctx)
	defer done()
	body, raw := r.Body.(RawBody)
	if !raw && r.Body != nil {
		body = RawBody{"application/json", wire.Marshal(r.Body)}
	}
	address := c.options.URL + (&url.URL{Path: "/api/" + r.Path, RawQuery: r.Query.Encode()}).RequestURI()
	request, err := http.NewRequestWithContext(ctx, r.Method, address, bytes.NewReader(body.Bytes))
	if err != nil {
		return Response{}, err
	}
	request.Header.Set("Authorization", "Bearer "+c.options.Token)
	if body.ContentType != "" {
		request.Header.Set("Content-Type", body.ContentType)
	}
	response, err := c.http.Do(request)
	if err != nil {
		return Response{}, unavailable(ctx, err)
	}
	defer response.Body.Close()
	switch response.StatusCode {
	case http.StatusUnauthorized, http.StatusForbidden, http.StatusBadGateway, http.StatusGatewayTimeout:
		return Response{}, fmt.Errorf("%w: it answered %s", ErrUnavailable, response.Status)
	}
	if response.ContentLength > maxReplyBytes {
		return Response{}, ErrTooLarge
	}
	reply, err := budget.Of(ctx).ReadAll(response.Body, response.ContentLength, maxReplyBytes+1)
	if err != nil {
		return Response{}, unavailable(ctx, err)
	}
	if len(reply) > maxReplyBytes {
		return Response{}, ErrTooLarge
	}
	return Response{response.StatusCode, response.Header.Get("Content-Type"), reply}, nil
}

// unavailable blames Core for a failure, unless the caller has gone or was refused room.
func unavailable(ctx context.Context, cause error) error {
	switch {
	case problem.Is(cause, problem.Limited):
		return cause
	case errors.Is(context.Cause(ctx), errLinkLost):
		cause = errLinkLost
	case errors.Is(ctx.Err(), context.Canceled):
		return ctx.Err()
	}
	return fmt.Errorf("%w: %w", ErrUnavailable, cause)
}
