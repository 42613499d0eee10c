package call

import (
	"context"
	"fmt"
	"net/http"
	"net/url"
	"strings"

	"latchkey/internal/home/homeerr"
	"latchkey/internal/home/internal/hass"
	"latchkey/internal/policy"
)

// Relayed is a request for one of the owner's endpoints. Path is whole and not escaped.
type Relayed struct {
	Method, Path string
	Query        url.Values
	ContentType  string
	Body         []byte
}

// Reply is Core's answer to it, as it came.
type Reply = hass.Response

// Relay passes a request to an endpoint that the owner has listed. It is the
// one place where a client's bytes reach Core, and Core's come back unfiltered.
func (s *Sender) Relay(ctx context.Context, c policy.Caller, endpoints []policy.Endpoint, r Relayed) (Reply, error) {
	const action = "endpoint"
	endpoint, refusal := policy.FindEndpoint(endpoints, c, r.Method, r.Path)
	// The rest of a path may be a secret, so the log gets the prefix alone.
	subject := r.Method + " " + endpoint.Prefix
	if refusal != nil {
		return Reply{}, s.guard.Refuse(c, action, subject, refusal)
	}
	if !s.guard.Connected() {
		if r.Method == http.MethodGet {
			return Reply{}, homeerr.ErrUnavailable
		}
		return Reply{}, s.guard.Unsent(c, action, subject, nil, homeerr.ErrUnavailable)
	}
	request := hass.Request{
		Method: r.Method, Path: strings.TrimPrefix(r.Path, "/api/"), Query: r.Query,
		Body: hass.RawBody{ContentType: r.ContentType, Bytes: r.Body},
	}
	if r.Method == http.MethodGet {
		return s.guard.GetAsItIs(ctx, request)
	}
	change, err := s.guard.Begin(ctx, c, action, subject, nil)
	if err != nil {
		return Reply{}, err
	}
	reply, err := change.DoBulk(context.WithoutCancel(ctx), request)
	failure := err
	if err == nil && reply.Status >= http.StatusBadRequest {
		failure = fmt.Errorf("the endpoint answered %d", reply.Status)
	}
	change.Finish("", failure)
	return reply, err
}
