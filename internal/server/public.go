package server

import (
	"errors"
	"time"

	"latchkey/internal/policy"
)

// What one address may ask without a credential.
const (
	strangerInterval = time.Second / 5
	strangerBurst    = 100
)

func (p *Pass) spendAnonymous(now time.Time) error {
	if wait := p.server.strangers.Take(p.address, now); wait > 0 {
		return p.refuse(actionRequest, rateLimited(wait))
	}
	return nil
}

// orPublic admits a request that had no credential at all, if that is allowed and there is a public grant.
func (p *Pass) orPublic(allowed bool, err error, now time.Time) error {
	if !allowed || !errors.Is(err, errNoCredential) {
		return err
	}
	p.source = policy.SourceAnonymous
	p.admitted, err = p.callerAt(now)
	return err
}

func (p *Pass) public() (policy.Caller, error) {
	if get := p.server.opts.PublicAccess; get != nil {
		if access := get(); access != nil {
			caller := p.callerHolding(policy.Holding{Name: "Public", Scopes: policy.DevicesRead, Access: access})
			caller.ID = string(policy.SourceAnonymous)
			return caller, nil
		}
	}
	return policy.Caller{}, errNoCredential
}
