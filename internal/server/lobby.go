package server

import (
	"net/http"
	"net/netip"
	"slices"
	"sync"

	"latchkey/internal/identity/ration"
)

// How many sockets may be waiting to authenticate. All the clients behind a proxy may reconnect at once.
const (
	lobbySeats           = 2048
	lobbySeatsPerAddress = 1024
)

// lobby holds the sockets whose caller is not known yet.
type lobby struct {
	mu    sync.Mutex
	seats []*seat // oldest first
	taken map[netip.Prefix]int
}

type seat struct {
	network netip.Prefix
	evict   func()
}

// AwaitAuth counts a socket as unauthenticated until leave is first called. r is
// the request that a [Handler] was given. When all places are taken, the address
// that has most loses its oldest, so a few addresses cannot shut out the rest:
// that socket's evict is called, and must not block. Both a refusal and the
// reason given to evict are [problem.Limited], and are audited.
func (s *Server) AwaitAuth(r *http.Request, evict func(why error)) (leave func(), err error) {
	pass := &exchangeOf(r).pass
	own := &seat{ration.NetworkOf(pass.address), func() { evict(pass.refuse(actionRequest, errLobbyFull())) }}
	evicted, err := s.lobby.enter(own)
	if err != nil {
		return nil, pass.refuse(actionRequest, err)
	}
	if evicted != nil {
		evicted.evict()
	}
	return sync.OnceFunc(func() {
		s.lobby.mu.Lock()
		defer s.lobby.mu.Unlock()
		s.lobby.remove(own)
	}), nil
}

func errLobbyFull() error {
	return quotaFull("At most %d sockets may be waiting to authenticate.", lobbySeats)
}

func (l *lobby) enter(own *seat) (evicted *seat, err error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.taken[own.network] >= lobbySeatsPerAddress {
		return nil, quotaFull("An address may have %d sockets waiting to authenticate.", lobbySeatsPerAddress)
	}
	if len(l.seats) >= lobbySeats {
		// Of several equals, MaxFunc returns the first, which is the oldest.
		evicted = slices.MaxFunc(l.seats, func(a, b *seat) int { return l.taken[a.network] - l.taken[b.network] })
		if l.taken[evicted.network] <= l.taken[own.network] {
			return nil, errLobbyFull()
		}
		l.remove(evicted)
	}
	l.seats = append(l.seats, own)
	l.taken[own.network]++
	return evicted, nil
}

// remove does nothing for a seat that was evicted.
func (l *lobby) remove(gone *seat) {
	i := slices.Index(l.seats, gone)
	if i < 0 {
		return
	}
	l.seats = slices.Delete(l.seats, i, i+1)
	if l.taken[gone.network]--; l.taken[gone.network] == 0 {
		delete(l.taken, gone.network)
	}
}
