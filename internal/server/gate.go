package server

import (
	"cmp"
	"context"
	"errors"
	"net/http"
	"strings"
	"time"

	"latchkey/internal/audit"
	"latchkey/internal/policy"
	"latchkey/internal/problem"
)

// The actions of the gate's audit rows.
const (
	actionAuthenticate = "authenticate"
	actionRequest      = "request"
)

// check is the gate: credential, origin, terms, rate limit, tenant and scopes, in that order.
func (p *Pass) check(w http.ResponseWriter, r *http.Request, guard Guard) (policy.Caller, error) {
	s := p.server
	anonymous := policy.Caller{Source: policy.SourceAnonymous, Address: p.address, Door: p.door, Access: s.nothing}
	if guard.kind == guardSameOrigin && !s.sameOrigin(r) {
		return policy.Caller{}, p.refuse(actionRequest, errOtherOrigin())
	}
	if guard.kind <= guardSameOrigin {
		return anonymous, nil
	}

	now := s.opts.Now()
	secret, present := bearer(r.Header)
	if !present && guard.queryToken {
		secret = r.URL.Query().Get("token")
		if present = secret != ""; present {
			s.shareReply(w.Header(), r)
		}
	}
	err := p.orPublic(guard.orPublic, p.admit(r, secret, present, now), now)
	if err != nil {
		return p.turnAway(w, r, guard, anonymous, err)
	}
	if err := p.spend(now); err != nil {
		return policy.Caller{}, err
	}
	if err = p.checkCSRF(r); err == nil && guard.inTenant {
		err = p.enter(RawPathValue(r, TenantParam))
	}
	if err := cmp.Or(err, guard.admitRequest(p.admitted, r)); err != nil {
		return policy.Caller{}, p.refuse(actionRequest, err)
	}
	p.offerRenewal(w, r, now)
	if r.Method == http.MethodGet {
		s.opts.Audit.CountRead(audit.Actor{ID: p.admitted.ID})
	}
	return p.admitted, nil
}

// turnAway deals with a request whose credential is missing or does not work.
func (p *Pass) turnAway(w http.ResponseWriter, r *http.Request, guard Guard, anonymous policy.Caller, err error) (policy.Caller, error) {
	unauthenticated := problem.Is(err, problem.Unauthenticated)
	if errors.Is(err, errNoCredential) && !guard.NeedsCredential() {
		if guard.rationed {
			return anonymous, p.spendAnonymous(p.server.opts.Now())
		}
		return anonymous, nil
	}
	if unauthenticated && p.byCookie {
		p.server.clearSessionCookie(w, r)
	}
	if err = p.refuse(actionAuthenticate, err); unauthenticated && guard.kind == guardOptional {
		return anonymous, nil
	}
	return policy.Caller{}, err
}

// bearer returns no secret for a credential of another kind, or for several.
func bearer(header http.Header) (secret string, present bool) {
	values := header["Authorization"]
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
// failure. With an empty secret it looks for a cookie, ingress, a trusted network or a public grant.
// Its errors are those of [Pass.Caller]. It checks no scope, and charges nothing
// to the rate limit. Until the socket's ctx ends, it calls end with a *[Dismissal] if the pass stops working.
func (s *Server) Admit(ctx context.Context, end context.CancelCauseFunc, r *http.Request, door, secret string) (*Pass, error) {
	p := &Pass{server: s, door: door, route: r.Method + " " + r.Pattern, address: s.clientAddress(r)}
	s.opts.CatchUp()
	now := s.opts.Now()
	if err := p.orPublic(true, p.admit(r, secret, secret != "", now), now); err != nil {
		defer s.pacer.wait(s.serving)
		return nil, p.refuse(actionAuthenticate, err)
	}
	if p.source == policy.SourceToken {
		p.credential.MarkUsed(now)
	}
	p.watchUntil(ctx, end, SignedIn.Stream())
	return p, nil
}

// admit takes the first credential that is present. A bad one never falls through to the next.
func (p *Pass) admit(r *http.Request, secret string, present bool, now time.Time) (err error) {
	if present {
		err = p.recognize(strings.TrimSpace(secret), now)
	} else {
		err = p.recognizeAmbient(r, now)
	}
	if err == nil {
		p.admitted, err = p.callerAt(now)
	}
	return err
}

func (p *Pass) recognize(secret string, now time.Time) (err error) {
	if strings.Count(secret, ".") == 2 {
		return p.recognizeSession(secret, now)
	}
	p.source = policy.SourceToken
	p.credential, err = p.server.opts.Tokens.Recognize(secret)
	return err
}

// recognizeAmbient looks for what a browser sends by itself, for whichever page asks it to.
func (p *Pass) recognizeAmbient(r *http.Request, now time.Time) error {
	s := p.server
	var recognize func() error
	if cookie, err := r.Cookie(SessionCookie); err == nil && cookie.Value != "" {
		p.source, p.byCookie = policy.SourceSession, true
		recognize = func() error { return p.recognizeSession(cookie.Value, now) }
	} else if s.opts.IngressUser != nil && fromIngress(r) {
		p.source, recognize = policy.SourceIngress, func() error { return p.recognizeIngress(r) }
	} else if role, ok := s.networkRole(r, p.address); ok {
		p.source, p.role, recognize = policy.SourceNetwork, role, func() error { return s.checkHost(r) }
	} else {
		return errNoCredential
	}
	if !s.sameOrigin(r) {
		return errOtherOrigin()
	}
	return recognize()
}

// refuse audits err and returns it. The row names the route and not the path,
// so that repeats fold and no secret in a path is kept.
func (p *Pass) refuse(action string, err error) error {
	entry := audit.Entry{Door: p.door, Action: action, Subject: p.route}
	entry.Actor = audit.Actor{Source: string(cmp.Or(p.source, policy.SourceAnonymous)), Address: p.address.String()}
	if entry.Actor.ID, entry.Actor.Name = p.credential.Identity(); p.userID != "" {
		entry.Actor.ID, entry.Actor.Name = p.userID, p.admitted.Name
	}
	entry.Actor.Tenant = cmp.Or(p.admitted.Tenant, p.credential.Tenant())

	told := problem.Of(err)
	entry.Code, entry.Reason = told.Code, told.Message
	switch refusal, refused := errors.AsType[*policy.Refusal](err); {
	case refused:
		entry = entry.Refusing(refusal)
	case told.Kind == problem.Limited && told.Code != codeQuotaFull:
		entry.Reason = "This key has reached its rate limit." // Without the wait, so that repeats fold.
	case told.Kind == problem.Unavailable:
		entry.Code = "unavailable"
	case told.Kind == problem.Internal, told.Kind == problem.Storage:
		entry.Code, entry.Reason = "unavailable", err.Error()
	}
	p.server.opts.Audit.Refuse(entry)
	return err
}
