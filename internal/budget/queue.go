package budget

import (
	"cmp"
	"context"
	"slices"
	"sync"
	"time"
)

// Queue shares turns. The next goes to whoever has fewest, and then to whoever asks for
// fewest. Set the fields before the first use.
type Queue struct {
	// Turns may run at once, and Each of them for one caller.
	Turns, Each int
	// Seats bounds those who wait, unless it is zero. When all are taken, whoever has most loses its newest.
	Seats int
	// Patience, unless it is zero, is how long a caller waits before one with two turns more loses its newest.
	Patience time.Duration
	// Full is the error of whoever gives way.
	Full error

	mu               sync.Mutex
	running, waiting []*turn
	claims           map[Owner]*claim
}

// claim is what one owner has asked of a queue.
type claim struct{ running, asked int }

type turn struct {
	owner   Owner
	claim   *claim
	started chan struct{}
	end     context.CancelFunc
	ended   bool
}

// Run calls work in a turn. Its context ends if it must give way.
func (q *Queue) Run(ctx context.Context, work func(context.Context) error) error {
	turnCtx, leave, err := q.Enter(ctx)
	if err != nil {
		return err
	}
	defer leave()
	if err = work(turnCtx); err != nil && turnCtx.Err() != nil && ctx.Err() == nil {
		return q.Full
	}
	return err
}

// Enter waits for a turn of the owner of ctx's tab, which lasts until leave is first called.
func (q *Queue) Enter(ctx context.Context) (turnCtx context.Context, leave func(), err error) {
	turnCtx, end := context.WithCancel(ctx)
	t := &turn{owner: Of(ctx).Owner(), started: make(chan struct{}), end: end}
	var impatient <-chan time.Time
	if started := q.join(t); !started && q.Patience > 0 {
		impatient = time.Tick(q.Patience)
	}
	for turnCtx.Err() == nil {
		select {
		case <-t.started:
			return turnCtx, func() { q.leave(t) }, nil
		case <-impatient:
			q.insist(t)
		case <-turnCtx.Done():
		}
	}
	q.leave(t)
	return nil, nil, cmp.Or(ctx.Err(), q.Full)
}

func (q *Queue) join(t *turn) (started bool) {
	q.mu.Lock()
	defer q.mu.Unlock()
	if t.claim = q.claims[t.owner]; t.claim == nil {
		if t.claim = new(claim); q.claims == nil {
			q.claims = map[Owner]*claim{}
		}
		q.claims[t.owner] = t.claim
	}
	t.claim.asked++
	q.waiting = append(q.waiting, t)
	q.startNext()
	if q.Seats > 0 && len(q.waiting) > q.Seats {
		loser := newestOfMost(q.waiting, func(c *claim) int { return c.asked })
		q.unseat(loser)
		loser.end()
	}
	return slices.Contains(q.running, t)
}

func newestOfMost(turns []*turn, amount func(*claim) int) *turn {
	most := turns[0]
	for _, t := range turns {
		if amount(t.claim) >= amount(most.claim) {
			most = t
		}
	}
	return most
}

func (q *Queue) startNext() {
	for len(q.running) < q.Turns && len(q.waiting) > 0 {
		// Of several equals, MinFunc returns the first, which has waited longest.
		next := slices.MinFunc(q.waiting, func(a, b *turn) int {
			if a.claim.running != b.claim.running {
				return a.claim.running - b.claim.running
			}
			return a.claim.asked - b.claim.asked
		})
		if next.claim.running >= q.Each {
			return
		}
		remove(&q.waiting, next)
		q.running = append(q.running, next)
		next.claim.running++
		close(next.started)
	}
}

// insist ends one turn at a time. With a difference of one, two callers would only take it from each other.
func (q *Queue) insist(t *turn) {
	q.mu.Lock()
	defer q.mu.Unlock()
	if !slices.Contains(q.waiting, t) || slices.ContainsFunc(q.running, func(r *turn) bool { return r.ended }) {
		return
	}
	if loser := newestOfMost(q.running, func(c *claim) int { return c.running }); loser.claim.running > t.claim.running+1 {
		loser.ended = true
		loser.end()
	}
}

func (q *Queue) leave(t *turn) {
	t.end()
	q.mu.Lock()
	defer q.mu.Unlock()
	if q.unseat(t); remove(&q.running, t) {
		t.claim.running--
		q.forget(t)
		q.startNext()
	}
}

func (q *Queue) unseat(t *turn) {
	if remove(&q.waiting, t) {
		q.forget(t)
	}
}

func (q *Queue) forget(t *turn) {
	if t.claim.asked--; t.claim.asked == 0 {
		delete(q.claims, t.owner)
	}
}

func remove(turns *[]*turn, t *turn) (found bool) {
	i := slices.Index(*turns, t)
	if i >= 0 {
		*turns = slices.Delete(*turns, i, i+1)
	}
	return i >= 0
}
