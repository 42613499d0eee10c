package signin

import (
	"net/netip"
	"slices"
	"sync"
	"time"

	"latchkey/internal/identity/account"
	"latchkey/internal/identity/ration"
	"latchkey/internal/problem"
)

// What one address may do in a window. The failures lock it out for another.
const (
	window      = 15 * time.Minute
	maxRequests = 25
	maxFailures = 5

	// maxAddresses holds the table to a few megabytes.
	maxAddresses = 4096
)

// Limited returns the error for an attempt that must wait. why is a sentence for the client.
func Limited(why string, wait time.Duration) error {
	return problem.Wait(problem.Limited, "rate_limited", why, wait)
}

// moment is nanoseconds since 1970, which take a third of the room of a time.
type moment int64

// lapsed looks both ways, since a clock can step back.
func (m moment) lapsed(now time.Time) bool { return now.Sub(time.Unix(0, int64(m))).Abs() >= window }

func (m moment) lapsesIn(now time.Time) time.Duration {
	return time.Unix(0, int64(m)).Add(window).Sub(now)
}

type failure struct {
	at     moment
	target account.Target
}

// tally is what one address has done lately, oldest first.
type tally struct {
	requests []moment
	failures []failure
}

func (t *tally) locked() bool { return len(t.failures) >= maxFailures }

// addressLimits counts in memory alone, so a restart clears it.
type addressLimits struct {
	now func() time.Time

	mu      sync.Mutex
	tallies map[netip.Prefix]*tally
}

func newAddressLimits(now func() time.Time) *addressLimits {
	return &addressLimits{now: now, tallies: map[netip.Prefix]*tally{}}
}

// charge counts a request, unless the address has had its share.
func (l *addressLimits) charge(address netip.Addr) error {
	return l.with(address, func(t *tally, now time.Time) error {
		if len(t.requests) >= maxRequests {
			return Limited("This address has made too many sign-in requests.", t.requests[0].lapsesIn(now))
		}
		t.requests = append(t.requests, moment(now.UnixNano()))
		return nil
	})
}

// check returns [problem.Limited] while the address is locked out of a guess at target.
func (l *addressLimits) check(address netip.Addr, target account.Target) error {
	return l.settle(address, target, true)
}

// settle counts a guess that was wrong. After an error its result must stay
// untold: guesses that ran beside it have locked the address out.
func (l *addressLimits) settle(address netip.Addr, target account.Target, right bool) error {
	return l.with(address, func(t *tally, now time.Time) error {
		// Whoever forgot a password must be able to use the new one at once.
		t.failures = slices.DeleteFunc(t.failures, func(f failure) bool { return target.Replaces(f.target) })
		if t.locked() {
			return Limited("Sign-in has failed too often from this address.", t.failures[maxFailures-1].at.lapsesIn(now))
		}
		if !right {
			t.failures = append(t.failures, failure{moment(now.UnixNano()), target})
		}
		return nil
	})
}

func (l *addressLimits) with(address netip.Addr, use func(*tally, time.Time) error) error {
	key := ration.NetworkOf(address.Unmap())

	l.mu.Lock()
	defer l.mu.Unlock()
	now, t := l.now(), l.tallies[key]
	if t == nil {
		if len(l.tallies) >= maxAddresses {
			l.evict(now)
		}
		t = &tally{}
		l.tallies[key] = t
	}
	t.age(now)
	return use(t, now)
}

// age forgets what no longer counts, and returns how much the rest matters.
func (t *tally) age(now time.Time) (weight int) {
	t.requests = slices.DeleteFunc(t.requests, func(at moment) bool { return at.lapsed(now) })
	if !t.locked() || t.failures[maxFailures-1].at.lapsed(now) {
		t.failures = slices.DeleteFunc(t.failures, func(f failure) bool { return f.at.lapsed(now) })
	}
	return len(t.requests) + maxRequests*len(t.failures)
}

// evict drops the lightest of a few tallies, so that a crowd of new addresses
// neither shuts others out nor frees one that is locked.
func (l *addressLimits) evict(now time.Time) {
	const sample = 16
	var lightest netip.Prefix
	var least, seen int
	for key, t := range l.tallies {
		if weight := t.age(now); seen == 0 || weight < least {
			lightest, least = key, weight
		}
		if seen++; seen == sample {
			break
		}
	}
	delete(l.tallies, lightest)
}
