package token

import (
	"cmp"
	"errors"
	"reflect"
	"sync"
	"sync/atomic"
	"time"

	"golang.org/x/time/rate"

	"latchkey/internal/policy"
	"latchkey/internal/store/chore"
)

// key is a token's lasting place in memory. Requests read its state without a lock.
type key struct {
	state atomic.Pointer[state]
	// lastUsed and storedUse are in microseconds, and 0 for never.
	lastUsed, storedUse atomic.Int64
	used                *chore.Chore
	holding             func(userID string, in policy.TenantID) (policy.Holding, error)
	owned               atomic.Pointer[ownedAccess]

	// These belong to Store.mu.
	latest *record
	maker  *key
	made   []*key
}

// state is a token and its makers at one moment. It never changes.
type state struct {
	*record
	key   *key
	maker *state
	// scopes and access are bounded by the makers, but not yet by the owner: see held.
	scopes  policy.Scopes
	access  *lazyAccess
	limiter *rate.Limiter // nil without a rate limit
}

// lazyAccess compiles a grant when it is first used, so that the tokens that
// have ended cost little memory and no time at start.
type lazyAccess struct{ get func() *policy.Access }

func newLazyAccess(grant policy.Grant, outer *lazyAccess) *lazyAccess {
	return &lazyAccess{sync.OnceValue(func() *policy.Access {
		if outer == nil {
			return policy.Compile(grant)
		}
		return policy.Compile(grant).Within(outer.get())
	})}
}

// publish makes the latest record of k, and of all that descend from it, current.
// It keeps the access and the limiter unless they have changed.
func (k *key) publish() {
	old, next := k.state.Load(), &state{record: k.latest, key: k, scopes: k.latest.HeldScopes()}
	if k.maker != nil {
		next.maker = k.maker.state.Load()
		next.scopes &= next.maker.scopes
	}
	if old != nil && old.outerAccess() == next.outerAccess() && reflect.DeepEqual(old.Grant, next.Grant) {
		next.access = old.access
	} else {
		next.access = newLazyAccess(next.Grant, next.outerAccess())
	}
	if limit := next.Terms.RateLimit; old != nil && old.Terms.RateLimit == limit {
		next.limiter = old.limiter
	} else if limit > 0 {
		next.limiter = rate.NewLimiter(rate.Limit(limit)/60, limit)
	}
	k.state.Store(next)
	for _, made := range k.made {
		made.publish()
	}
}

// family returns k and all that descend from it, makers first.
func (k *key) family() []*state {
	states := []*state{k.state.Load()}
	for i := 0; i < len(states); i++ {
		for _, made := range states[i].key.made {
			states = append(states, made.state.Load())
		}
	}
	return states
}

func (s *state) outerAccess() *lazyAccess {
	if s.maker == nil {
		return nil
	}
	return s.maker.access
}

// chain yields s and then its makers, nearest first.
func (s *state) chain(yield func(*state) bool) {
	for s != nil && yield(s) {
		s = s.maker
	}
}

func (s *state) descendsFrom(keyID string) bool {
	for link := range s.chain {
		if link.Maker == keyID {
			return true
		}
	}
	return false
}

// revoked reports whether s or one of its makers is.
func (s *state) revoked() bool { return errors.Is(s.ended(time.Time{}), ErrRevoked) }

// ended returns ErrRevoked or ErrExpired once s or one of its makers is.
func (s *state) ended(now time.Time) (err error) {
	for link := range s.chain {
		if !link.RevokedAt.IsZero() {
			return ErrRevoked
		}
		if link.Terms.ExpiredAt(now) {
			err = ErrExpired
		}
	}
	return err
}

// endOfLife is the earliest expiry of s and its makers, or zero.
func (s *state) endOfLife() (end time.Time) {
	for link := range s.chain {
		if end.IsZero() || link.Terms.ExpiredAt(end) {
			end = link.Terms.ExpiresAt
		}
	}
	return end
}

func (s *state) token(now time.Time) Token {
	t := s.Token
	if used := s.key.lastUsed.Load(); used != 0 {
		t.LastUsedAt = time.UnixMicro(used).UTC()
	}
	if !now.Before(t.GraceEndsAt) {
		t.GraceEndsAt = time.Time{}
	}
	t.Status = Active
	for link := range s.chain {
		switch {
		case !link.RevokedAt.IsZero():
			t.Status, t.RevokedAt = Revoked, cmp.Or(t.RevokedAt, link.RevokedAt)
		case link.Terms.ExpiredAt(now) && t.Status != Revoked:
			t.Status = Expired
		case now.Before(link.Terms.NotBefore) && t.Status == Active:
			t.Status = Pending
		}
	}
	if t.Status == Active || t.Status == Pending {
		if _, err := s.key.holding(s.Owner, s.TenantID); err != nil {
			t.Status = Suspended
		}
	}
	return t
}
