package server

import (
	"errors"
	"hash/maphash"
	"sync"
	"time"

	"golang.org/x/time/rate"

	"latchkey/internal/policy"
)

// What one address may ask without a credential.
const (
	strangerRate  = 5 // a second
	strangerBurst = 100
)

// strangers shares a fixed number of limiters among all addresses, so a crowd costs no memory.
type strangers struct {
	once     sync.Once
	seed     maphash.Seed
	limiters [1024]*rate.Limiter
}

func (p *Pass) spendAnonymous(now time.Time) error {
	s := &p.server.strangers
	s.once.Do(func() {
		s.seed = maphash.MakeSeed()
		for i := range s.limiters {
			s.limiters[i] = rate.NewLimiter(strangerRate, strangerBurst)
		}
	})
	// Whoever has one IPv6 address has its whole /64.
	network, _ := p.address.Prefix(min(p.address.BitLen(), 64))
	if !s.limiters[maphash.Comparable(s.seed, network)%uint64(len(s.limiters))].AllowN(now, 1) {
		return p.refuse(actionRequest, &RateLimited{time.Second})
	}
	return nil
}

// orPublic admits a request that had no credential at all, if that is allowed and there is a public grant.
func (p *Pass) orPublic(allowed bool, err error, now time.Time) error {
	if failed, ok := errors.AsType[*Unauthenticated](err); !ok || !allowed || failed.Code != CodeMissingCredential {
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
	return policy.Caller{}, errNoCredential()
}
