package server

import (
	"context"
	"maps"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"latchkey/internal/policy"
)

// leastWait keeps a timer from spinning on a clock that runs slow.
const leastWait = 10 * time.Millisecond

// Dismissal is the cause of a context that the gate has ended, since its
// pass has stopped working or lost what its route needs. It is on record.
type Dismissal struct{ Why error }

func (d *Dismissal) Error() string { return d.Why.Error() }

func (d *Dismissal) Unwrap() error { return d.Why }

// watcher looks at passes when [Options.Changed] says so, and at each when its time is up.
type watcher struct {
	mu         sync.Mutex
	households map[account]*household
	// emptied is closed when the last watch goes, and ends the goroutine that listens.
	emptied chan struct{}
}

// household is the watches of one caller, as quotas count callers. Each has goroutines of its own while
// there is work, so none waits for another's, and its passes end while it is still taking up a change.
type household struct {
	watches           map[*watch]struct{} // guarded by watcher.mu
	checking, telling errand
}

type watch struct {
	pass      *Pass
	guard     Guard
	since     time.Time
	end       context.CancelCauseFunc
	household *household

	mu       sync.Mutex
	last     policy.Caller
	timer    *time.Timer
	onChange func()
	// untold is true from a change of the caller until onChange is called for it.
	untold, stopped bool
}

// watchUntil calls end with a *Dismissal once the guard would turn the pass away, unless ctx has ended by then.
func (p *Pass) watchUntil(ctx context.Context, end context.CancelCauseFunc, guard Guard) {
	s, owner := p.server, p.account(Connections)
	p.watch = &watch{pass: p, guard: guard, since: s.opts.Now(), end: end, last: p.admitted}
	s.watcher.add(owner, p.watch)
	context.AfterFunc(ctx, func() { s.watcher.remove(owner, p.watch) })
	p.watch.check()
}

// OnChange has refresh called after each change to the caller since it was admitted, for as long as
// its stream or socket lasts. Changes that come together get one call. It may take long, which
// delays only the same caller's other streams, and may still be running when the stream has ended.
func (p *Pass) OnChange(refresh func()) {
	w := p.watch
	w.mu.Lock()
	defer w.mu.Unlock()
	w.onChange = refresh
	w.tellSoon()
}

func (all *watcher) listen(next func() <-chan struct{}, changed, emptied <-chan struct{}) {
	for {
		select {
		case <-changed:
		case <-emptied:
			return
		}
		changed = next()
		all.mu.Lock()
		households := slices.Collect(maps.Values(all.households))
		all.mu.Unlock()
		for _, h := range households {
			h.checking.ask(func() { all.each(h, (*watch).check) })
		}
	}
}

func (all *watcher) add(owner account, w *watch) {
	all.mu.Lock()
	defer all.mu.Unlock()
	if all.households == nil {
		all.households = map[account]*household{}
	}
	if len(all.households) == 0 {
		next := w.pass.server.opts.Changed
		all.emptied = make(chan struct{})
		go all.listen(next, next(), all.emptied)
	}
	if all.households[owner] == nil {
		all.households[owner] = &household{watches: map[*watch]struct{}{}}
	}
	w.household = all.households[owner]
	w.household.watches[w] = struct{}{}
}

func (all *watcher) remove(owner account, w *watch) {
	w.mu.Lock()
	w.stop()
	w.mu.Unlock()

	all.mu.Lock()
	defer all.mu.Unlock()
	if delete(w.household.watches, w); len(w.household.watches) == 0 {
		delete(all.households, owner)
	}
	if len(all.households) == 0 {
		close(all.emptied)
	}
}

func (all *watcher) each(h *household, visit func(*watch)) {
	all.mu.Lock()
	watches := slices.Collect(maps.Keys(h.watches))
	all.mu.Unlock()
	for _, w := range watches {
		visit(w)
	}
}

func (w *watch) check() {
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.stopped {
		return
	}
	p, action := w.pass, actionAuthenticate
	now := p.server.opts.Now()
	caller, err := p.callerAt(now)
	if err == nil {
		action, err = actionRequest, w.guard.admit(caller)
	}
	if err != nil {
		w.stop()
		w.end(&Dismissal{p.refuse(action, err)})
		return
	}
	if caller != w.last {
		w.last, w.untold = caller, true
		w.tellSoon()
	}
	switch until := p.worksUntil(now); {
	case until.IsZero():
	case w.timer == nil:
		w.timer = time.AfterFunc(max(until.Sub(now), leastWait), w.check)
	default:
		w.timer.Reset(max(until.Sub(now), leastWait))
	}
}

// worksUntil returns a time before which the pass does not stop by itself, or zero for never.
func (p *Pass) worksUntil(now time.Time) time.Time {
	switch {
	case p.source == policy.SourceToken:
		return p.credential.WorksUntil(now, p.server.opts.Zone())
	case p.source != policy.SourceSession:
		return time.Time{}
	case p.byCookie:
		return p.server.opts.Sessions.EndOf(p.claims.SessionID)
	default:
		return policy.FirstEnd(p.server.opts.Sessions.EndOf(p.claims.SessionID), p.claims.ExpiresAt)
	}
}

// stop and tellSoon are called with w.mu held.
func (w *watch) stop() {
	if w.stopped, w.onChange = true, nil; w.timer != nil {
		w.timer.Stop()
	}
}

func (w *watch) tellSoon() {
	if h, all := w.household, &w.pass.server.watcher; w.untold && w.onChange != nil {
		h.telling.ask(func() { all.each(h, (*watch).tell) })
	}
}

func (w *watch) tell() {
	w.mu.Lock()
	refresh, due := w.onChange, w.untold && w.onChange != nil && !w.stopped
	w.untold = w.untold && !due
	w.mu.Unlock()
	if due {
		refresh()
	}
}

// An errand is work that runs on one goroutine at most. All who ask while it runs share one more round.
type errand struct{ asked atomic.Int64 }

func (e *errand) ask(work func()) {
	if e.asked.Add(1) > 1 {
		return
	}
	go func() {
		for served := e.asked.Load(); served > 0; served = e.asked.Add(-served) {
			work()
		}
	}()
}
