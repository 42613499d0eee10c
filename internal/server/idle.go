package server

import (
	"net"
	"net/http"
	"sync"
)

// idlers counts the connections that have no request in progress, and so no caller but their peer.
type idlers struct {
	// byConn holds an *idler for each connection. net/http reports a connection's states one at a time.
	byConn sync.Map
}

type idler struct {
	peer  Pass
	claim Claim
}

// countIdle closes a connection whose peer already has too many doing nothing.
func (s *Server) countIdle(conn net.Conn, state http.ConnState) {
	meteredOf(conn).enter(state)
	known, ok := s.idlers.byConn.Load(conn)
	if !ok {
		known = &idler{peer: Pass{server: s, door: "http", route: "connection", address: parseAddress(conn.RemoteAddr().String())}}
		s.idlers.byConn.Store(conn, known)
	}
	i := known.(*idler)
	i.claim.Release()
	switch state {
	case http.StateNew, http.StateIdle:
		var err error
		if i.claim, err = i.peer.Claim(idleConnections); err != nil {
			_ = conn.Close()
		}
	case http.StateHijacked, http.StateClosed:
		s.idlers.byConn.Delete(conn)
	case http.StateActive:
	}
}
