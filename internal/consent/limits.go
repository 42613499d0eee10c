package consent

import (
	"hash/maphash"
	"net/netip"
	"sync"
	"time"

	"golang.org/x/time/rate"
)

// An address may register this many clients at once, and then one in each interval.
const (
	registrationBurst    = 20
	registrationInterval = 3 * time.Minute
)

// addressLimits spreads addresses over a fixed number of limiters. That bounds
// its memory, and what all addresses together can write to the disk.
type addressLimits struct {
	mu       sync.Mutex
	seed     maphash.Seed
	limiters map[uint8]*rate.Limiter
}

// charge counts a request, or returns how long it must wait.
func (l *addressLimits) charge(address netip.Addr, now time.Time) (wait time.Duration) {
	// Whoever has one IPv6 address has its whole /64.
	network, _ := address.Prefix(min(address.BitLen(), 64)) // The length is in range.

	l.mu.Lock()
	defer l.mu.Unlock()
	if l.limiters == nil {
		l.seed, l.limiters = maphash.MakeSeed(), map[uint8]*rate.Limiter{}
	}
	slot := uint8(maphash.Comparable(l.seed, network) & 0xff)
	if l.limiters[slot] == nil {
		l.limiters[slot] = rate.NewLimiter(rate.Every(registrationInterval), registrationBurst)
	}
	if limiter := l.limiters[slot]; !limiter.AllowN(now, 1) {
		return max(time.Second, time.Duration((1-limiter.TokensAt(now))*float64(registrationInterval)))
	}
	return 0
}
