package server

import (
	"sync"

	"latchkey/internal/budget"
	"latchkey/internal/identity/ration"
	"latchkey/internal/policy"
)

// Quota is something of which a caller may hold only so much at once.
type Quota int

// The quotas. docs/limits.md states them for users.
const (
	// Connections are sockets and streams.
	Connections Quota = iota
	// Subscriptions are those on all of a caller's sockets, and one for each stream.
	Subscriptions
	// Requests are the requests and commands that have not been answered yet.
	Requests
	bodyBytes
	idleConnections
)

// limit returns how much one caller may hold.
func (q Quota) limit(anonymous bool) int {
	limits := [...]struct{ known, anonymous int }{
		Connections:     {2048, 128},
		Subscriptions:   {16384, 2048},
		Requests:        {1024, 512},
		bodyBytes:       {64 << 20, 16 << 20},
		idleConnections: {anonymous: 4096},
	}[q]
	if anonymous {
		return limits.anonymous
	}
	return limits.known
}

func (q Quota) exceeded(limit int) error {
	if q == bodyBytes {
		limit >>= 20
	}
	what := [...]string{
		Connections:     "sockets and streams open",
		Subscriptions:   "subscriptions",
		Requests:        "requests in progress",
		bodyBytes:       "MiB of request bodies in progress",
		idleConnections: "idle connections",
	}[q]
	return quotaFull("A caller may have %d %s at once.", limit, what)
}

// account is one caller's use of one quota.
type account struct {
	quota Quota
	budget.Owner
}

func (p *Pass) account(q Quota) account { return account{q, p.owner()} }

// owner is whom quotas and budgets are counted for: a family of tokens, a user, or else an address.
func (p *Pass) owner() budget.Owner {
	switch {
	case p.admitted.Source == policy.SourceToken:
		return budget.Owner{ID: p.credential.Root()}
	case p.admitted.IsPerson():
		return budget.Owner{ID: p.userID}
	default:
		return budget.Owner{Network: ration.NetworkOf(p.address), Stranger: p.admitted.Source != policy.SourceNetwork}
	}
}

// ledger has an entry only for an account that holds something.
type ledger struct {
	mu   sync.Mutex
	held map[account]int
}

// add reports whether there was room. There always is for a negative amount.
func (l *ledger) add(a account, amount int) bool {
	l.mu.Lock()
	defer l.mu.Unlock()
	switch held := l.held[a] + amount; {
	case held > a.quota.limit(a.Stranger):
		return false
	case held == 0:
		delete(l.held, a)
	default:
		l.held[a] = held
	}
	return true
}

// Claim is a part of a quota that a caller holds. The zero value holds nothing.
type Claim struct {
	ledger  *ledger
	account account
	amount  int
}

// Claim takes one of a quota until the claim is released. It audits a refusal, which is [problem.Limited].
func (p *Pass) Claim(q Quota) (Claim, error) { return p.claim(q, 1) }

func (p *Pass) claim(q Quota, amount int) (Claim, error) {
	if amount == 0 {
		return Claim{}, nil
	}
	a := p.account(q)
	if !p.server.ledger.add(a, amount) {
		return Claim{}, p.refuse(actionRequest, q.exceeded(q.limit(a.Stranger)))
	}
	return Claim{&p.server.ledger, a, amount}, nil
}

// Release gives the claim back. Doing so again does nothing.
func (c *Claim) Release() {
	if c.ledger != nil {
		c.ledger.add(c.account, -c.amount)
		*c = Claim{}
	}
}

// claimRoute takes what a request holds for as long as its handler runs.
// The claims must be released even when there is an error.
func (p *Pass) claimRoute(guard Guard, contentLength int64) (first, second Claim, err error) {
	switch {
	case guard.stream && guard.kind == guardUnguarded:
	case guard.stream:
		if first, err = p.Claim(Connections); err == nil {
			second, err = p.Claim(Subscriptions)
		}
	default:
		if contentLength < 0 {
			contentLength = MaxBodyBytes
		}
		if first, err = p.Claim(Requests); err == nil {
			second, err = p.claim(bodyBytes, int(contentLength))
		}
	}
	return first, second, err
}
