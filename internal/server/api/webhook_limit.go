package api

import (
	"maps"
	"net/netip"
	"sync"
	"time"

	"golang.org/x/time/rate"
)

const (
	sendsPerMinute = 120
	sendBurst      = 60
	// maxSenders bounds the memory. Senders beyond it share one limit.
	maxSenders = 4096
)

// senderLimits holds a rate limit for each address.
type senderLimits struct {
	perMinute, burst int

	mu        sync.Mutex
	byNetwork map[netip.Prefix]*rate.Limiter
	swept     time.Time
}

func newSenderLimits(perMinute, burst int) *senderLimits {
	return &senderLimits{perMinute: perMinute, burst: burst, byNetwork: map[netip.Prefix]*rate.Limiter{}}
}

func (s *senderLimits) allow(address netip.Addr, now time.Time) bool {
	// One IPv6 host can use any address of its /64.
	network, _ := address.Prefix(min(address.BitLen(), 64))
	s.mu.Lock()
	defer s.mu.Unlock()
	if now.Sub(s.swept) > time.Minute {
		s.swept = now
		maps.DeleteFunc(s.byNetwork, func(_ netip.Prefix, limit *rate.Limiter) bool { return limit.TokensAt(now) >= float64(s.burst) })
	}
	if s.byNetwork[network] == nil && len(s.byNetwork) >= maxSenders {
		network = netip.Prefix{}
	}
	if s.byNetwork[network] == nil {
		s.byNetwork[network] = rate.NewLimiter(rate.Limit(s.perMinute)/60, s.burst)
	}
	return s.byNetwork[network].AllowN(now, 1)
}
