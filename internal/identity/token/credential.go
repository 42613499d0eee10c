package token

import (
	"net/netip"
	"time"

	"latchkey/internal/policy"
)

// Credential is a secret that was presented for a known key id. It proves
// nothing until [Credential.Caller] accepts it, and may be asked again for as
// long as a connection lasts. No method does I/O.
type Credential struct {
	key  *key
	hash digest
	// leased is set for an app's secret that was live when it was presented. A connection outlasts it.
	leased bool
}

// Recognize returns [ErrUnknown] unless wire holds a token's secret, the one before
// its last rotation, or a lease; for a lease that has run out, [ErrExpired]. When only
// the secret is wrong, the credential still names the token, for the audit log.
func (s *Store) Recognize(wire string) (Credential, error) {
	keyID, hash, ok := parseWire(wire)
	if !ok {
		return Credential{}, ErrUnknown
	}
	current := s.find(keyID)
	if current == nil {
		return Credential{}, ErrUnknown
	}
	c := Credential{key: current.key, hash: hash}
	if !hash.equal(&current.hash) && !hash.equal(&current.oldHash) {
		err := current.checkLease(&hash, s.opts.Now())
		c.leased = err == nil
		return c, err
	}
	return c, nil
}

// Identity returns the key id and name of the token, or nothing for an unknown one.
func (c *Credential) Identity() (keyID, name string) {
	if c.key == nil {
		return "", ""
	}
	current := c.key.state.Load()
	return current.KeyID, current.Name
}

// Root returns the key id of the first token in the chain of makers, which may be this one.
func (c *Credential) Root() (keyID string) {
	for link := range c.key.state.Load().chain {
		keyID = link.KeyID
	}
	return keyID
}

// Tenant returns the tenant that confines the token, if it is known and has one.
func (c *Credential) Tenant() policy.TenantID {
	if c.key == nil {
		return ""
	}
	return c.key.state.Load().TenantID
}

// Caller returns what the credential holds now, with no door. Its error is
// [ErrRevoked], [ErrExpired], [ErrRotated], [ErrSuspended], [ErrNoTenant] or one of [policy.Terms.Admit].
func (c *Credential) Caller(now time.Time, from netip.Addr, zone *time.Location) (policy.Caller, error) {
	current := c.key.state.Load()
	if err := current.ended(now); err != nil {
		return policy.Caller{}, err
	}
	if !c.leased && !c.hash.equal(&current.hash) && (!c.hash.equal(&current.oldHash) || !now.Before(current.GraceEndsAt)) {
		return policy.Caller{}, ErrRotated
	}
	scopes, access, err := current.held()
	if err != nil {
		return policy.Caller{}, err
	}
	for link := range current.chain {
		if err := link.Terms.Admit(now, from, zone); err != nil {
			return policy.Caller{}, err
		}
	}
	return policy.Caller{
		Source: policy.SourceToken, ID: current.KeyID, Name: current.Name, Address: from,
		UserID: current.Owner, Tenant: current.TenantID, Scopes: scopes, Access: access, ReportAdmin: current.ReportAdmin,
	}, nil
}

// Replaced reports whether a rotation has given the token a newer secret.
func (c *Credential) Replaced() bool { return !c.leased && !c.hash.equal(&c.key.state.Load().hash) }

// MarkUsed sets the token's last use, in memory.
func (c *Credential) MarkUsed(now time.Time) {
	c.key.lastUsed.Store(now.UnixMicro())
	c.key.used.Ask()
}

// Spend charges one request to the token and to each of its makers, so that
// making tokens does not multiply a rate limit. When one of them has no room, it
// returns how long to wait instead.
func (c *Credential) Spend(now time.Time) (wait time.Duration) {
	current := c.key.state.Load()
	for link := range current.chain {
		if link.limiter == nil {
			continue
		}
		if short := 1 - link.limiter.TokensAt(now); short > 0 {
			wait = max(wait, time.Duration(short/float64(link.limiter.Limit())*float64(time.Second)))
		}
	}
	if wait > 0 {
		return wait
	}
	for link := range current.chain {
		if link.limiter != nil && !link.limiter.AllowN(now, 1) {
			return time.Minute / time.Duration(link.Terms.RateLimit) // Another request took the last one.
		}
	}
	return 0
}
