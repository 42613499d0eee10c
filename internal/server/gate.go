package server

import (
	"errors"
	"net/http"
	"strings"
	"time"

	"github.com/labstack/echo/v4"

	"latchkey/internal/audit"
	"latchkey/internal/policy"
)

// The actions of the gate's audit rows.
const (
	actionAuthenticate = "authenticate"
	actionRequest      = "request"
)

// check is the gate: credential, terms, rate limit and scopes, in that order.
func (p *Pass) check(r *http.Request, guard Guard) (policy.Caller, error) {
	s := p.server
	secret, present := bearer(r.Header)
	if guard.kind == guardUnguarded || guard.kind == guardPublic && !present {
		return policy.Caller{Source: policy.SourceAnonymous, Address: p.address, Door: p.door, Access: s.nothing}, nil
	}
	if !present {
		err := &Unauthenticated{CodeMissingCredential, "This needs a token, sent as Authorization: Bearer <token>."}
		return policy.Caller{}, p.refuse(actionAuthenticate, err)
	}
	now := s.opts.Now()
	if err := p.admit(secret, now); err != nil {
		return policy.Caller{}, err
	}
	if err := p.spend(now); err != nil {
		return policy.Caller{}, err
	}
	if err := p.admitted.Need(guard.scopes); err != nil {
		return policy.Caller{}, p.refuse(actionRequest, err)
	}
	if r.Method == http.MethodGet {
		s.opts.Audit.CountRead(audit.Actor{ID: p.admitted.ID})
	}
	return p.admitted, nil
}

// bearer returns no secret for a credential of another kind, or for several.
func bearer(header http.Header) (secret string, present bool) {
	values := header[echo.HeaderAuthorization]
	if len(values) != 1 {
		return "", len(values) > 1
	}
	const scheme = "bearer"
	value := values[0]
	if len(value) > len(scheme) && strings.EqualFold(value[:len(scheme)], scheme) && value[len(scheme)] <= ' ' {
		return value[len(scheme):], true
	}
	return "", value != ""
}

// Admit checks a secret that came by other means than a header, and audits a
// failure. Its errors are those of [Pass.Caller]. It checks no scope, and
// charges nothing to the rate limit.
func (s *Server) Admit(c echo.Context, door, secret string) (*Pass, error) {
	p := &Pass{server: s, door: door, route: c.Request().Method + " " + c.Path(), address: s.clientAddress(c.Request())}
	now := s.opts.Now()
	if err := p.admit(secret, now); err != nil {
		return nil, err
	}
	p.credential.MarkUsed(now)
	return p, nil
}

func (p *Pass) admit(secret string, now time.Time) (err error) {
	if p.credential, err = p.server.opts.Tokens.Recognize(strings.TrimSpace(secret)); err != nil {
		return p.refuse(actionAuthenticate, gateError(err))
	}
	if p.admitted, err = p.callerAt(now); err != nil {
		return p.refuse(actionAuthenticate, err)
	}
	return nil
}

// refuse audits err and returns it. The row names the route and not the path,
// so that repeats fold and no secret in a path is kept.
func (p *Pass) refuse(action string, err error) error {
	entry := audit.Entry{Door: p.door, Action: action, Subject: p.route, Reason: err.Error()}
	entry.Actor = audit.Actor{Source: string(policy.SourceToken), Address: p.address.String()}
	entry.Actor.ID, entry.Actor.Name = p.credential.Identity()

	if failed, ok := errors.AsType[*Unauthenticated](err); ok {
		entry.Code = failed.Code
		if failed.Code == CodeMissingCredential {
			entry.Actor.Source = string(policy.SourceAnonymous)
		}
	} else if refusal, ok := errors.AsType[*policy.Refusal](err); ok {
		entry.Code, entry.Reason = refusal.Code, refusal.Reason()
		entry.Entities, entry.MissingKind, entry.MissingValue = refusal.Entities, refusal.Missing.Kind, refusal.Missing.Value
	} else if _, ok := errors.AsType[*RateLimited](err); ok {
		entry.Code, entry.Reason = "rate_limited", "This key has reached its rate limit."
	} else {
		entry.Code = "unavailable"
	}
	p.server.opts.Audit.Refuse(entry)
	return err
}
