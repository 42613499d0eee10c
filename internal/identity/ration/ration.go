// Package ration limits how often each address may do something, in bounded memory.
package ration

import (
	"maps"
	"net/netip"
	"sync"
	"time"

	"golang.org/x/time/rate"
)

// maxNetworks bounds the memory. Addresses beyond it share one limit.
const maxNetworks = 4096

// ByAddress is safe for concurrent use.
type ByAddress struct {
	every time.Duration
	burst int

	mu        sync.Mutex
	byNetwork map[netip.Prefix]*rate.Limiter
	swept     time.Time
}

// New allows each address a burst at once, and then one in every interval.
func New(every time.Duration, burst int) *ByAddress {
	return &ByAddress{every: every, burst: burst, byNetwork: map[netip.Prefix]*rate.Limiter{}}
}

// NetworkOf returns what counts as one address: an IPv6 host can use any of its /64.
func NetworkOf(address netip.Addr) netip.Prefix {
	network, _ := address.Prefix(min(address.BitLen(), 64))
	return network
}

// Take counts one and returns zero, or returns how long the address must wait.
func (r *ByAddress) Take(address netip.Addr, now time.Time) (wait time.Duration) {
	network := NetworkOf(address)
	r.mu.Lock()
	defer r.mu.Unlock()
	if now.Sub(r.swept).Abs() > time.Minute {
		r.swept = now
		maps.DeleteFunc(r.byNetwork, func(_ netip.Prefix, limit *rate.Limiter) bool { return limit.TokensAt(now) >= float64(r.burst) })
	}
	if r.byNetwork[network] == nil && len(r.byNetwork) >= maxNetworks {
		network = netip.Prefix{}
	}
	if r.byNetwork[network] == nil {
		r.byNetwork[network] = rate.NewLimiter(rate.Every(r.every), r.burst)
	}
	if limit := r.byNetwork[network]; !limit.AllowN(now, 1) {
		return max(time.Second, time.Duration((1-limit.TokensAt(now))*float64(r.every)))
	}
	return 0
}
