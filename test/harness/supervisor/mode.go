package supervisor

import "context"

// Mode is how the proxy to Core behaves. Ingress works in every mode.
type Mode int

const (
	// Normal passes everything on.
	Normal Mode = iota
	// BadGateway answers 502 to REST and to upgrades, as while Core starts.
	BadGateway
	// CloseAfterAuth says auth_ok on a socket and then closes it. REST works.
	CloseAfterAuth
	// Hang takes requests and never answers. Open sockets stay open and go silent, pings included.
	Hang
)

// spell is a time spent in one mode.
type spell struct {
	mode Mode
	// over ends with the spell.
	over context.Context
	end  context.CancelFunc
}

// SetMode changes the proxy's behaviour. It closes the sockets and streams that
// are open, unless the new mode is Hang: those then stay silent until the next change.
func (s *Supervisor) SetMode(mode Mode) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.spell != nil && mode == Hang {
		s.spell = &spell{mode: Hang, over: s.spell.over, end: s.spell.end}
		return
	}
	if s.spell != nil {
		s.spell.end()
	}
	over, end := context.WithCancel(s.running)
	s.spell = &spell{mode: mode, over: over, end: end}
}

func (s *Supervisor) current() *spell {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.spell
}

// during returns a context that also ends with the current spell.
func (s *Supervisor) during(ctx context.Context) (context.Context, context.CancelFunc) {
	ctx, cancel := context.WithCancel(ctx)
	stop := context.AfterFunc(s.current().over, cancel)
	return ctx, func() {
		stop()
		cancel()
	}
}

// stall blocks under Hang until ctx ends, and reports whether it did.
func (s *Supervisor) stall(ctx context.Context) bool {
	if s.current().mode != Hang {
		return false
	}
	<-ctx.Done()
	return true
}
