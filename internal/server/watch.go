package server

import (
	"maps"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"latchkey/internal/policy"
)

// Schedules and expiry change with no event to wait for, so passes are polled.
const watchInterval = 200 * time.Millisecond

// watcher has one goroutine for all passes, and none while there are none.
type watcher struct {
	mu      sync.Mutex
	watches map[*watch]struct{}
	running bool
}

type watch struct {
	pass     *Pass
	since    time.Time
	last     policy.Caller
	onChange func(policy.Caller)
	onEnd    func(error)
	stopped  atomic.Bool
}

// Watch calls onChange within 250 ms of each change to the caller since it was
// admitted. When the pass stops working, it audits that, calls onEnd with the
// error of [Pass.Caller], and is done.
//
// The callbacks of all passes share a goroutine, so they must not block. They
// may call stop. One that has begun may still be running when stop returns.
func (p *Pass) Watch(onChange func(policy.Caller), onEnd func(error)) (stop func()) {
	all, w := &p.server.watcher, &watch{pass: p, since: p.server.opts.Now(), last: p.admitted, onChange: onChange, onEnd: onEnd}
	all.mu.Lock()
	defer all.mu.Unlock()
	if !all.running {
		all.running, all.watches = true, map[*watch]struct{}{}
		go all.run(p.server.opts.Now)
	}
	all.watches[w] = struct{}{}
	return func() { all.remove(w) }
}

func (all *watcher) remove(w *watch) {
	w.stopped.Store(true)
	all.mu.Lock()
	defer all.mu.Unlock()
	delete(all.watches, w)
}

func (all *watcher) run(clock func() time.Time) {
	ticker := time.NewTicker(watchInterval)
	defer ticker.Stop()
	var round []*watch
	for range ticker.C {
		all.mu.Lock()
		round = slices.AppendSeq(round[:0], maps.Keys(all.watches))
		all.running = len(round) > 0
		all.mu.Unlock()
		if len(round) == 0 {
			return
		}
		now := clock()
		for _, w := range round {
			all.check(w, now)
		}
		clear(round)
	}
}

func (all *watcher) check(w *watch, now time.Time) {
	caller, err := w.pass.callerAt(now)
	switch {
	case w.stopped.Load():
	case err != nil:
		all.remove(w)
		w.onEnd(w.pass.refuse(actionAuthenticate, err))
	case caller != w.last:
		w.last = caller
		w.onChange(caller)
	}
}
