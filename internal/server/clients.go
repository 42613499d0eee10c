package server

import (
	"net"
	"net/http"
	"slices"
	"strings"
	"time"

	"latchkey/internal/policy"
)

// Client is an open socket or stream.
type Client struct {
	// Caller is as it was admitted.
	Caller policy.Caller
	Route  string
	Since  time.Time
}

// Clients lists the open sockets and streams, oldest first.
func (s *Server) Clients() []Client {
	s.watcher.mu.Lock()
	defer s.watcher.mu.Unlock()
	var clients []Client
	for _, h := range s.watcher.households {
		for w := range h.watches {
			if w.guard.stream {
				clients = append(clients, Client{w.pass.admitted, w.pass.route, w.since})
			}
		}
	}
	slices.SortFunc(clients, func(a, b Client) int { return a.Since.Compare(b.Since) })
	return clients
}

// Reached tells how a request's client got here.
type Reached struct {
	// Origin is such as http://pi.local:8124, and Hostname has no port or brackets.
	Origin, Hostname string
	// ByIngress means that they are Home Assistant's, where no token of Latchkey's works.
	ByIngress bool
}

// Reached returns the address that the client asked for.
func (s *Server) Reached(r *http.Request) Reached {
	host := s.host(r)
	hostname, _, err := net.SplitHostPort(host)
	if err != nil {
		hostname = strings.Trim(host, "[]")
	}
	return Reached{s.scheme(r) + "://" + host, hostname, ingressConnOf(r) != nil}
}
