// Package budget shares what is scarce among callers, by one rule: when it runs
// out, the caller who holds most gives way.
//
// A [Pool] shares an amount, such as bytes. Each connection has a [Hold] on it, which
// gives way as a whole, and each piece of work on that connection has a [Tab], which
// travels in its context. A [Queue] shares turns, for which one can wait.
package budget

import (
	"context"
	"errors"
	"net/netip"
	"sync"
	"sync/atomic"
	"time"

	"latchkey/internal/problem"
)

const (
	// longestWait is longer than a hold takes to close once it has given way.
	longestWait = 2 * time.Second
	// A hold that has been idle for spareAfter is not about to be used.
	spareAfter = time.Second
)

// ErrGaveWay is the cause of each error from [Full].
var ErrGaveWay = errors.New("room ran out, and this caller held the most")

// Full returns the error for a caller who must give way.
func Full(message string) error {
	return problem.New(problem.Limited, "limit_reached", message).RetryIn(5 * time.Second).Wrapping(ErrGaveWay)
}

// Owner is what counts as one caller: an id, or else a network.
type Owner struct {
	ID      string
	Network netip.Prefix
	// Stranger is set without a credential. Addresses are cheap, so against
	// a caller who has one, all strangers together count as one.
	Stranger bool
}

// Pool is safe for concurrent use.
type Pool struct {
	capacity int
	full     error
	made     time.Time

	mu       sync.Mutex
	accounts map[Owner]*account
	// held is the sum of the accounts, and strangers is a part of it.
	held, strangers int
	// leaving is the size of the holds that have given way, and are not closed yet.
	leaving int
	// left, if anyone waits, is closed when that shrinks.
	left   chan struct{}
	shares map[string]*share
}

type account struct {
	owner Owner
	held  int
	holds []*Hold
}

// NewPool returns a pool that tells full to whoever must give way.
func NewPool(capacity int, full error) *Pool {
	return &Pool{capacity: capacity, full: full, made: time.Now(), accounts: map[Owner]*account{}, shares: map[string]*share{}}
}

// A Hold is what gives way together.
type Hold struct {
	pool *Pool
	// ended is done once the hold has given way.
	ended context.Context //nolint:containedctx // It is only a signal.
	end   context.CancelCauseFunc
	// idleSince is the pool's age at that moment, or zero.
	idleSince atomic.Int64

	// account is nil once the hold has given way or is closed. The pool's lock guards these.
	account     *account
	index, size int
}

// Hold returns the first tab of a new hold, with nothing on it.
func (p *Pool) Hold(owner Owner) *Tab {
	h := &Hold{pool: p}
	h.ended, h.end = context.WithCancelCause(context.Background())
	p.mu.Lock()
	defer p.mu.Unlock()
	p.list(h, owner)
	return &Tab{hold: h}
}

func (p *Pool) list(h *Hold, owner Owner) {
	a := p.accounts[owner]
	if a == nil {
		a = &account{owner: owner}
		p.accounts[owner] = a
	}
	h.account, h.index, a.holds = a, len(a.holds), append(a.holds, h)
	p.count(a, h.size)
}

func (p *Pool) unlist(h *Hold) {
	a, last := h.account, len(h.account.holds)-1
	a.holds[h.index], a.holds[last].index = a.holds[last], h.index
	if a.holds[last], a.holds = nil, a.holds[:last]; last == 0 {
		delete(p.accounts, a.owner)
	}
	h.account = nil
	p.count(a, -h.size)
}

func (p *Pool) count(a *account, amount int) {
	a.held += amount
	p.held += amount
	if a.owner.Stranger {
		p.strangers += amount
	}
}

// resize changes a hold's size. If that needs more room than there is, others give way, or else it is refused.
func (p *Pool) resize(h *Hold, change int) error {
	if h.account == nil {
		if change > 0 {
			return p.full
		}
		return nil
	}
	h.size += change
	p.count(h.account, change)
	for change > 0 && p.held > p.capacity {
		loser := h
		if h.size <= p.capacity { // Otherwise no room would be enough.
			loser = p.loser(h)
		}
		if loser == h {
			h.size -= change
			p.count(h.account, -change)
			return p.full
		}
		p.unlist(loser)
		p.leaving += loser.size
		loser.end(p.full)
	}
	return nil
}

// loser returns who gives way: a spare hold of whoever holds most, which costs nobody anything, or else their largest.
func (p *Pool) loser(asker *Hold) *Hold {
	greediest, since := p.greediest(asker.account), int64(time.Since(p.made)-spareAfter)
	var spare *Hold
	for _, a := range p.accounts {
		if a != greediest && (!a.owner.Stranger || !greediest.owner.Stranger) {
			continue
		}
		for _, h := range a.holds {
			if idle := h.idleSince.Load(); idle != 0 && idle < since && h != asker {
				spare, since = h, idle
			}
		}
	}
	if spare != nil {
		return spare
	}
	return greediest.largest(asker)
}

// greediest returns the account that holds most. Of equals it is not the asker's, so that a crowd cannot shut newcomers out.
func (p *Pool) greediest(asker *account) *account {
	known, stranger := &account{}, &account{}
	for _, a := range p.accounts {
		most := &known
		if a.owner.Stranger {
			most = &stranger
		}
		if a.held > (*most).held || a.held == (*most).held && *most == asker {
			*most = a
		}
	}
	if p.strangers >= known.held {
		return stranger
	}
	return known
}

// largest returns the hold that frees most. Of equals it is the asker, which has
// done least; but a stranger's address may be a proxy's, with others behind it.
func (a *account) largest(asker *Hold) *Hold {
	most := a.holds[0]
	for _, h := range a.holds[1:] {
		if h.size > most.size || h.size == most.size && (a.owner.Stranger && most == asker || !a.owner.Stranger && h == asker) {
			most = h
		}
	}
	return most
}

// awaitLeavers waits until what has given way has mostly gone.
func (p *Pool) awaitLeavers() {
	var timeout <-chan time.Time
	for {
		p.mu.Lock()
		if p.held+p.leaving <= p.capacity+p.capacity/16 {
			p.mu.Unlock()
			return
		}
		if p.left == nil {
			p.left = make(chan struct{})
		}
		left := p.left
		p.mu.Unlock()
		if timeout == nil {
			timeout = time.After(longestWait)
		}
		select {
		case <-left:
		case <-timeout:
			return
		}
	}
}

// Transfer counts the hold for another owner from now on.
func (h *Hold) Transfer(owner Owner) {
	if h == nil {
		return
	}
	h.pool.mu.Lock()
	defer h.pool.mu.Unlock()
	if h.account != nil && h.account.owner != owner {
		h.pool.unlist(h)
		h.pool.list(h, owner)
	}
}

// SetIdle says whether the hold is only being kept for later.
func (h *Hold) SetIdle(idle bool) {
	if idle {
		h.idleSince.Store(max(int64(time.Since(h.pool.made)), 1))
	} else {
		h.idleSince.Store(0)
	}
}

// OnGiveWay calls leave in a goroutine of its own if the hold must give way. The hold must be closed soon after.
func (h *Hold) OnGiveWay(leave func(why error)) (stop func() bool) {
	if h == nil {
		return func() bool { return true }
	}
	return context.AfterFunc(h.ended, func() { leave(h.pool.full) })
}

// Err is nil unless the hold has given way.
func (h *Hold) Err() error {
	if h == nil || h.ended.Err() == nil {
		return nil
	}
	return h.pool.full
}

// Close gives back all that is on the hold's tabs, which then cannot grow.
func (h *Hold) Close() {
	if h == nil {
		return
	}
	p := h.pool
	p.mu.Lock()
	defer p.mu.Unlock()
	if h.account != nil {
		p.unlist(h)
	} else {
		p.leaving -= h.size
	}
	if h.size = 0; p.left != nil {
		close(p.left)
		p.left = nil
	}
}
