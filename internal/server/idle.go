package server

import (
	"net"
	"net/http"
	"sync"
)

// idlers are the connections that have no request in progress, and so no caller but their peer.
type idlers struct {
	mu     sync.Mutex
	claims map[net.Conn]Claim
}

// countIdle closes a connection whose peer already has too many doing nothing.
func (s *Server) countIdle(conn net.Conn, state http.ConnState) {
	s.idlers.mu.Lock()
	claim := s.idlers.claims[conn]
	delete(s.idlers.claims, conn)
	s.idlers.mu.Unlock()
	claim.Release()
	if state != http.StateNew && state != http.StateIdle {
		return
	}

	peer := Pass{server: s, door: "http", route: "connection", address: parseAddress(conn.RemoteAddr().String())}
	claim, err := peer.Claim(idleConnections)
	if err != nil {
		_ = conn.Close()
		return
	}
	s.idlers.mu.Lock()
	defer s.idlers.mu.Unlock()
	s.idlers.claims[conn] = claim
}
