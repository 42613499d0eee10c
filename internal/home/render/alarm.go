package render

import (
	"sync"
	"time"

	"latchkey/internal/template"
)

// wideInterval is the least time between renders for a change of a whole domain, or of a registry.
const wideInterval = time.Second

// alarm says when a live template is rendered again. No method blocks, so the feed may call them.
// Each render lies between begin and rest.
type alarm struct {
	mu    sync.Mutex
	timer *time.Timer
	// due is when the timer fires, or zero.
	due     time.Time
	stopped bool
	reads   template.Reads
	began   time.Time
	// rested is when a render has been idle for as long as it took.
	rested time.Time
	// meanwhile is not nil during a render. It has the entities that changed, with true if one came or went.
	meanwhile map[string]bool
}

func newAlarm(render func()) *alarm {
	a := &alarm{timer: time.AfterFunc(time.Hour, render)}
	a.timer.Stop()
	return a
}

// set keeps the earlier of two times.
func (a *alarm) set(at time.Time) {
	if !a.stopped && (a.due.IsZero() || at.Before(a.due)) {
		a.due = at
		a.timer.Reset(time.Until(at))
	}
}

// ring asks for a render at once.
func (a *alarm) ring() {
	a.mu.Lock()
	defer a.mu.Unlock()
	a.set(time.Now())
}

// ringInTime asks for one as soon as wideInterval allows.
func (a *alarm) ringInTime() {
	a.mu.Lock()
	defer a.mu.Unlock()
	a.set(a.began.Add(wideInterval))
}

func (a *alarm) onChange(id string, cameOrWent bool) {
	a.mu.Lock()
	defer a.mu.Unlock()
	if a.meanwhile != nil {
		a.meanwhile[id] = a.meanwhile[id] || cameOrWent
	} else {
		a.judge(id, cameOrWent)
	}
}

func (a *alarm) judge(id string, cameOrWent bool) {
	if !a.reads.Follows(id, cameOrWent) {
		return
	}
	if wide := a.began.Add(wideInterval); !a.reads.Entities[id] && wide.After(a.rested) {
		a.set(wide)
	} else {
		a.set(a.rested)
	}
}

func (a *alarm) begin() {
	a.mu.Lock()
	defer a.mu.Unlock()
	a.timer.Stop()
	a.due, a.began, a.meanwhile = time.Time{}, time.Now(), map[string]bool{}
}

func (a *alarm) rest(reads template.Reads, took time.Duration) {
	a.mu.Lock()
	defer a.mu.Unlock()
	a.reads, a.rested = reads, time.Now().Add(took)
	for id, cameOrWent := range a.meanwhile {
		a.judge(id, cameOrWent)
	}
	if a.meanwhile = nil; reads.Time {
		a.set(a.began.Truncate(time.Minute).Add(time.Minute))
	}
}

func (a *alarm) stop() {
	a.mu.Lock()
	defer a.mu.Unlock()
	a.stopped = true
	a.timer.Stop()
}
