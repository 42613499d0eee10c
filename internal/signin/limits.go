package signin

import (
	"net/netip"
	"slices"
	"sync"
	"time"
)

// What one address may do in a window. The failures lock it out for another.
const (
	window      = 15 * time.Minute
	maxRequests = 25
	maxFailures = 5

	// maxAddresses holds the table to about 2 MB.
	maxAddresses = 4096
)

// Limited is the error for an attempt that must wait.
type Limited struct {
	// Why is a sentence for the client.
	Why        string
	RetryAfter time.Duration
}

func (e *Limited) Error() string { return e.Why }

// recent is when something happened within the window, oldest first, in nanoseconds since 1970.
type recent []int64

// at drops what is out of the window, on either side, since a clock can step back.
func (r recent) at(now time.Time) recent {
	return slices.DeleteFunc(r, func(then int64) bool { return now.Sub(time.Unix(0, then)).Abs() >= window })
}

func (r recent) leavesIn(i int, now time.Time) time.Duration {
	return time.Unix(0, r[i]).Add(window).Sub(now)
}

type tally struct{ requests, failures, lock recent }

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
			return &Limited{"This address has made too many sign-in requests.", t.requests.leavesIn(0, now)}
		}
		t.requests = append(t.requests, now.UnixNano())
		return nil
	})
}

// check returns a *Limited while the address is locked out.
func (l *addressLimits) check(address netip.Addr) error { return l.settle(address, true) }

// settle counts a guess that was wrong. After an error its result must stay
// untold: guesses that ran beside it have locked the address out.
func (l *addressLimits) settle(address netip.Addr, right bool) error {
	return l.with(address, func(t *tally, now time.Time) error {
		if len(t.lock) > 0 {
			return &Limited{"Sign-in has failed too often from this address.", t.lock.leavesIn(0, now)}
		}
		if right {
			return nil
		}
		if t.failures = append(t.failures, now.UnixNano()); len(t.failures) >= maxFailures {
			t.failures, t.lock = nil, recent{now.UnixNano()}
		}
		return nil
	})
}

func (l *addressLimits) with(address netip.Addr, use func(*tally, time.Time) error) error {
	// Whoever has one IPv6 address has its whole /64.
	address = address.Unmap()
	key, _ := address.Prefix(min(address.BitLen(), 64)) // The length is in range.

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
	t.requests, t.failures, t.lock = t.requests.at(now), t.failures.at(now), t.lock.at(now)
	return len(t.requests) + maxRequests*(len(t.failures)+maxFailures*len(t.lock))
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
