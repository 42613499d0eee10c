package render

import (
	"context"
	"sync"
)

// maxRenders may run at once, each for another caller.
const maxRenders = 4

// turns gives each caller one place in one line, so nobody waits behind more than one render of another's.
type turns struct {
	running chan struct{}

	mu     sync.Mutex
	places map[string]*place
}

type place struct {
	taken  chan struct{}
	wanted int
}

func newTurns() *turns {
	return &turns{running: make(chan struct{}, maxRenders), places: map[string]*place{}}
}

// run calls work in a turn of the caller's, unless ctx ends first.
func (t *turns) run(ctx context.Context, callerID string, work func() error) error {
	own := t.count(callerID, 1)
	defer t.count(callerID, -1)
	return within(ctx, own.taken, func() error { return within(ctx, t.running, work) })
}

func within(ctx context.Context, room chan struct{}, work func() error) error {
	select {
	case room <- struct{}{}:
		defer func() { <-room }()
		return work()
	case <-ctx.Done():
		return ctx.Err()
	}
}

func (t *turns) count(callerID string, change int) *place {
	t.mu.Lock()
	defer t.mu.Unlock()
	own := t.places[callerID]
	if own == nil {
		own = &place{taken: make(chan struct{}, 1)}
		t.places[callerID] = own
	}
	if own.wanted += change; own.wanted == 0 {
		delete(t.places, callerID)
	}
	return own
}
