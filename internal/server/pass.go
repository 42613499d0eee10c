package server

import (
	"net/http"
	"net/netip"
	"time"

	"latchkey/internal/identity/session"
	"latchkey/internal/identity/token"
	"latchkey/internal/policy"
)

// Pass is a credential that the gate has accepted. A stream or socket keeps it,
// to learn what its caller holds as time goes by. It is safe for concurrent use.
type Pass struct {
	server      *Server
	door, route string
	address     netip.Addr
	source      policy.Source
	admitted    policy.Caller

	credential token.Credential // of a token
	userID     string           // of a session or ingress
	claims     session.Claims   // of a session
	byCookie   bool             // of a session
	role       policy.Role      // of a trusted network
	narrowing  *narrowing       // of a route inside a tenant

	life  lifetime // of a request
	watch *watch   // of whatever has begun to wait
}

// PassOf returns the pass of the request that a [Handler] was given, or nil for
// an anonymous caller who does not hold the public grant.
func PassOf(r *http.Request) *Pass {
	if x := exchangeOf(r); x.pass.admitted.Access != nil {
		return &x.pass
	}
	return nil
}

// Caller returns the caller as of now, without I/O or an audit row. Its error
// is [problem.Unauthenticated], one of [policy.Terms.Admit], or
// [tenant.ErrNotFound] on a route inside a tenant.
func (p *Pass) Caller() (policy.Caller, error) { return p.callerAt(p.server.opts.Now()) }

func (p *Pass) callerAt(now time.Time) (caller policy.Caller, err error) {
	switch p.source {
	case policy.SourceToken:
		caller, err = p.credential.Caller(now, p.address, p.server.opts.Zone())
	case policy.SourceAnonymous:
		caller, err = p.public()
	case policy.SourceNetwork:
		caller = p.callerHolding(p.role.Holding("Trusted network"))
		caller.ID = string(policy.SourceNetwork)
	default:
		caller, err = p.person(now)
	}
	if err != nil {
		return policy.Caller{}, err
	}
	caller.Door, caller.Pass = p.door, p
	if p.narrowing != nil {
		return p.narrowing.apply(p.server.opts.Tenants, caller)
	}
	return caller, nil
}

// AccessNow returns what the caller holds, which is nothing once its credential has stopped working.
func (p *Pass) AccessNow() *policy.Access {
	if caller, err := p.Caller(); err == nil {
		return caller.Access
	}
	return p.server.nothing
}

func (p *Pass) person(now time.Time) (policy.Caller, error) {
	if err := p.checkSession(now); err != nil {
		return policy.Caller{}, err
	}
	holding, ok := p.server.opts.Holding(p.userID)
	if !ok {
		return policy.Caller{}, errNoAccount
	}
	return p.callerHolding(holding), nil
}

func (p *Pass) callerHolding(holding policy.Holding) policy.Caller {
	return policy.Caller{
		Source: p.source, ID: p.userID, Name: holding.Name, UserID: p.userID, SessionID: p.claims.SessionID, Address: p.address,
		Role: holding.Role, Scopes: holding.Scopes, Access: holding.Access, ReportAdmin: holding.Role == policy.RoleAdmin,
	}
}

// Recheck is [Pass.Caller] for a caller that is about to act, and so audits a failure.
func (p *Pass) Recheck() (policy.Caller, error) {
	caller, err := p.Caller()
	if err != nil {
		return policy.Caller{}, p.refuse(actionAuthenticate, err)
	}
	return caller, nil
}

// Spend charges one request to the rate limit, and counts as a use of the token.
// It audits a refusal, which is [problem.Limited].
func (p *Pass) Spend() error { return p.spend(p.server.opts.Now()) }

func (p *Pass) spend(now time.Time) error {
	if p.source == policy.SourceAnonymous {
		return p.spendAnonymous(now)
	}
	if p.source != policy.SourceToken {
		return nil
	}
	p.credential.MarkUsed(now)
	if wait := p.credential.Spend(now); wait > 0 {
		return p.refuse(actionRequest, rateLimited(wait))
	}
	return nil
}

// Replaced reports whether the secret works only by the grace of a rotation.
func (p *Pass) Replaced() bool { return p.source == policy.SourceToken && p.credential.Replaced() }

// Refuse audits a refusal that a door decided by itself, and returns it.
func (p *Pass) Refuse(action string, refusal *policy.Refusal) error { return p.refuse(action, refusal) }
