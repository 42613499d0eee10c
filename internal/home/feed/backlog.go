package feed

import (
	"sync"

	"latchkey/internal/home/mirror"
)

// fewEnough is how many things a subscription is told at once with the house locked.
const fewEnough = 256

// tell runs work, which tells the subscription of count things. If they are many it leaves
// that to [Subscription.flush], and with it all that follows, so that the order is kept.
// A reader's events are numbered under the lock and encoded later, so it is told at once.
func (s *Subscription) tell(count int, work func()) {
	if !s.behind && (count <= fewEnough || s.watch.reader != nil) {
		work()
		return
	}
	s.behind, s.backlog = true, append(s.backlog, work)
}

// flush works off the backlog, with nothing locked that another subscription needs.
func (s *Subscription) flush() {
	s.flushing.Lock()
	defer s.flushing.Unlock()
	for backlog := s.takeBacklog(); len(backlog) > 0; backlog = s.takeBacklog() {
		for _, work := range backlog {
			work()
		}
	}
}

func (s *Subscription) takeBacklog() (backlog []func()) {
	s.feed.mu.Lock()
	defer s.feed.mu.Unlock()
	if backlog, s.backlog = s.backlog, nil; len(backlog) == 0 {
		s.behind, s.woken = false, false
	}
	return backlog
}

// wake has a backlog that the mirror's goroutine left worked off on another.
func (s *Subscription) wake() {
	if s.behind && !s.woken {
		s.woken = true
		go s.Refresh()
	}
}

// inTurn runs work with the house and the feed locked, and then works off the backlog.
func (s *Subscription) inTurn(work func(*mirror.House)) {
	defer s.feed.turns.take(s.callerID)()
	if s.feed.hold(func(house *mirror.House) bool { work(house); return s.behind }) {
		s.flush()
	}
}

// hold lets one at a time wait for the feed with the house held. A change
// from Core waits for all who hold the house, and so for only one piece of work.
func (f *Feed) hold(work func(*mirror.House) bool) (result bool) {
	f.turnstile.Lock()
	defer f.turnstile.Unlock()
	f.tap.Hold(func(house *mirror.House) {
		f.mu.Lock()
		defer f.mu.Unlock()
		result = work(house)
	})
	return result
}

// turns has each caller do one thing at a time, so that all its sockets
// together take one place in the line for the house, and one core.
type turns struct {
	mu       sync.Mutex
	byCaller map[string]*turn
}

type turn struct {
	sync.Mutex
	wanted int // guarded by turns.mu
}

func (all *turns) take(callerID string) (done func()) {
	all.mu.Lock()
	t := all.byCaller[callerID]
	if t == nil {
		t = &turn{}
		all.byCaller[callerID] = t
	}
	t.wanted++
	all.mu.Unlock()

	t.Lock()
	return func() {
		t.Unlock()
		all.mu.Lock()
		defer all.mu.Unlock()
		if t.wanted--; t.wanted == 0 {
			delete(all.byCaller, callerID)
		}
	}
}
