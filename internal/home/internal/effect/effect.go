// Package effect finds what a scene, script or automation went on to act on, after a caller ran it.
//
// Core stamps all that a run does with one context, but names that context only when it
// answers the call, which may be long after the door has opened. A run shows itself sooner,
// though: its first act is to change the state of its own entity. So while a call waits,
// each context that such an entity takes on is followed, and the answer then picks one.
package effect

import (
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"latchkey/internal/policy"
	"latchkey/internal/wire"
)

const (
	// span is how long after Core's answer a run is followed, since a script may wait and go on.
	span = time.Hour
	// maxRuns bounds the runs that are followed. The oldest make room.
	maxRuns = 1000
	// maxEntities bounds those of one run.
	maxEntities = 1000
)

// Tracker is safe for concurrent use. The zero value is ready.
type Tracker struct {
	// busy spares a change of state the lock, unless there is a call or a run.
	busy atomic.Bool

	mu      sync.Mutex
	waiting map[string][]*Call // by the entities that they run
	runs    map[string]*run    // by context
	order   []*run             // those that have been claimed, oldest first
}

type run struct {
	context string
	// callers counts the waiting calls that it may belong to, until one claims it.
	callers  int
	entities map[string]bool
	// found is set by the claim.
	found  func(entities ...string)
	expiry *time.Timer
}

// A Call has been sent to Core, and not yet answered.
type Call struct {
	tracker         *Tracker
	named, routines []string
	// candidates are the runs that have begun meanwhile.
	candidates []*run
}

// Expect must come before a call is sent. It returns nil unless one of the entities that the call names can be run.
func (t *Tracker) Expect(named []string) *Call {
	var routines []string
	for _, id := range named {
		if domain := policy.Domain(id); domain == "script" || domain == "scene" || domain == "automation" {
			routines = append(routines, id)
		}
	}
	if routines == nil {
		return nil
	}
	c := &Call{tracker: t, named: named, routines: routines}
	t.mu.Lock()
	defer t.unlock()
	if t.runs == nil {
		t.waiting, t.runs = map[string][]*Call{}, map[string]*run{}
	}
	for _, id := range routines {
		t.waiting[id] = append(t.waiting[id], c)
	}
	return c
}

func (t *Tracker) unlock() {
	t.busy.Store(len(t.waiting)+len(t.runs) > 0)
	t.mu.Unlock()
}

// Answered has found called, now and later, with each further entity that the call acts on. found must not
// block. A failure comes with no context: the run is then the one that began meanwhile, if just one did.
func (c *Call) Answered(context string, found func(entities ...string)) {
	if c == nil {
		return
	}
	t := c.tracker
	t.mu.Lock()
	defer t.unlock()
	for _, id := range c.routines {
		if t.waiting[id] = slices.DeleteFunc(t.waiting[id], func(other *Call) bool { return other == c }); len(t.waiting[id]) == 0 {
			delete(t.waiting, id)
		}
	}
	if context == "" && len(c.candidates) == 1 && c.candidates[0].callers == 1 {
		context = c.candidates[0].context
	}
	if context != "" {
		t.claim(t.runOf(context), c.named, found)
	}
	for _, r := range c.candidates {
		if r.callers--; r.callers == 0 && r.found == nil {
			delete(t.runs, r.context)
		}
	}
}

func (t *Tracker) runOf(context string) *run {
	if t.runs[context] == nil {
		t.runs[context] = &run{context: context, entities: map[string]bool{}}
	}
	return t.runs[context]
}

func (t *Tracker) claim(r *run, named []string, found func(...string)) {
	if r.found != nil {
		return
	}
	r.found = found
	var sofar []string
	for id := range r.entities {
		if !slices.Contains(named, id) {
			sofar = append(sofar, id)
		}
	}
	if sofar != nil {
		found(sofar...)
	}
	for _, id := range named[:min(len(named), maxEntities)] {
		r.entities[id] = true
	}

	if len(t.order) == maxRuns {
		t.drop(t.order[0])
	}
	t.order = append(t.order, r)
	r.expiry = time.AfterFunc(span, func() {
		t.mu.Lock()
		defer t.unlock()
		t.drop(r)
	})
}

func (t *Tracker) drop(r *run) {
	r.expiry.Stop()
	delete(t.runs, r.context)
	t.order = slices.DeleteFunc(t.order, func(other *run) bool { return other == r })
}

// OnState takes each new state. With no call or run to follow, it costs one atomic load.
func (t *Tracker) OnState(state *wire.State) {
	if state == nil || !t.busy.Load() {
		return
	}
	t.mu.Lock()
	defer t.mu.Unlock()
	for _, c := range t.waiting[state.ID] {
		// An automation runs in a context of its own, whose parent is the call's.
		context := state.Context.ID
		if state.Context.ParentID != "" && policy.Domain(state.ID) == "automation" {
			context = state.Context.ParentID
		}
		if len(c.candidates) < maxRuns {
			if r := t.runOf(context); r.found == nil && !slices.Contains(c.candidates, r) {
				r.callers++
				c.candidates = append(c.candidates, r)
			}
		}
	}
	if r := t.behind(state.Context); r != nil {
		r.note(state.ID)
	}
}

// OnEvent takes Core's other events. A step's call counts too, since a device may confirm
// after its entity has forgotten the context, or be as it was asked to be already.
func (t *Tracker) OnEvent(event wire.Event, exists func(id string) bool) {
	if event.Type != "call_service" || !t.busy.Load() {
		return
	}
	t.mu.Lock()
	defer t.mu.Unlock()
	r := t.behind(event.Context)
	if r == nil {
		return
	}
	var target any
	if wire.Unmarshal(wire.Member(wire.Member(event.Data, "service_data"), "entity_id"), &target) != nil {
		return
	}
	ids, _ := policy.ParseEntityIDs("entity_id", target)
	for _, id := range ids {
		if exists(id) {
			r.note(id)
		}
	}
}

// behind returns the run that has this context, or set off the automation that has it.
func (t *Tracker) behind(context wire.Context) *run {
	if r := t.runs[context.ID]; r != nil || context.ParentID == "" {
		return r
	}
	return t.runs[context.ParentID]
}

func (r *run) note(id string) {
	if r.entities[id] || len(r.entities) >= maxEntities {
		return
	}
	r.entities[id] = true
	if r.found != nil {
		r.found(id)
	}
}
