package mirror

import (
	"bytes"
	"time"

	"latchkey/internal/policy"
	"latchkey/internal/wire"
)

// Core's notices about things other than registries.
const (
	ServiceRegistered = "service_registered"
	ServiceRemoved    = "service_removed"
	ComponentLoaded   = "component_loaded"
	ConfigUpdated     = "core_config_updated"
)

// maxQueued bounds what waits for one fetch. Connecting anew is cheaper than more.
const maxQueued = 200_000

// An arrival is one thing that Core has told. Just one of its pointers is set.
type arrival struct {
	edit    *edit
	event   *wire.Event
	listing *listing
	change  *wire.Change

	// id is the entity of a change, and since is when Core's state before it was
	// written: zero if there was none, and negative if it did not say.
	id    string
	since int64
}

func (m *Mirror) onStates(l *link, list wire.Raw) {
	states := m.parseStates(list)
	m.mu.Lock()
	defer m.mu.Unlock()
	m.house.replaceStates(states)
	l.loaded, l.listSize = true, len(list)
}

func (m *Mirror) parseStates(list wire.Raw) (states []*wire.State) {
	for raw := range wire.Items(list) {
		state, err := wire.ParseState(raw)
		if err != nil {
			m.logger.Warn("skipping a state that cannot be read", "entity_id", wire.Text(wire.Member(raw, "entity_id")), "error", err)
			continue
		}
		states = append(states, state)
	}
	return states
}

func (m *Mirror) onEvent(l *link, raw wire.Raw) {
	var event wire.Event
	if err := wire.Unmarshal(raw, &event); err != nil {
		m.logger.Warn("skipping an event that cannot be read", "error", err)
		signal(l.suspect)
		return
	}
	var a arrival
	if event.Type == wire.StateChanged {
		var genuine bool
		if a, genuine = parseChange(&event); !genuine {
			m.logger.Debug("ignoring a state_changed event that is not Core's own", "entity_id", a.id)
			return
		}
	} else if a.edit = parseEdit(event); a.edit == nil {
		a.event = &event
	}

	m.mu.Lock()
	defer m.mu.Unlock()
	if l.loaded && (a.event == nil || !l.descriptions.note(event)) {
		m.arrive(l, a)
	}
}

// arrive passes something on, unless it has to wait behind an edit.
func (m *Mirror) arrive(l *link, a arrival) {
	switch {
	case a.edit != nil && a.edit.kind == Entities:
		l.lookUp(a.edit.id)
		l.lookUp(a.edit.formerID)
	case a.edit != nil:
		l.stale.registries[a.edit.kind] = true
	case a.change != nil && a.since == 0:
		l.lookUp(a.id)
	}
	if a.change != nil && l.sinceListing != nil {
		l.sinceListing[a.id] = true
	}
	if a.edit == nil && len(l.queue) == 0 {
		m.pass(l, a)
		return
	}
	if a.edit != nil {
		l.stale.edited = true
		signal(l.wake)
	}
	if l.queue = append(l.queue, a); len(l.queue) == maxQueued {
		l.socket.Close()
	}
}

func (l *link) lookUp(id string) {
	if policy.IsEntityID(id) {
		l.stale.entities[id] = true
		signal(l.wake)
	}
}

// pass applies anything but an edit, and tells the listener.
func (m *Mirror) pass(l *link, a arrival) {
	switch {
	case a.change != nil:
		m.passChange(l, a.id, a.change)
		l.changed.Store(true)
		if old := a.change.Old; old == nil && a.since > 0 || old != nil && a.since >= 0 && old.Updated != a.since {
			signal(l.suspect)
		}
	case a.listing != nil:
		m.heal(l, a.listing)
	case a.event != nil && m.link == l:
		m.listener.OnEvent(m.house, *a.event)
	}
}

func (m *Mirror) passChange(l *link, id string, change *wire.Change) {
	if change.New == nil {
		change.Old = m.house.remove(id)
	} else if change.Old = m.house.put(change.New); change.Old == nil && !l.replaying[id] {
		l.lookUp(id)
	}
	if m.link == l && change.Old != change.New {
		m.listener.OnState(m.house, change)
	}
}

// parseChange takes the data out of a state_changed event. The new state is nil
// when the entity is gone. An administrator can fire a false event, so it must be
// as Core makes them: a new state shares its context, and a removal has the old state.
func parseChange(event *wire.Event) (a arrival, genuine bool) {
	var before, now wire.Raw
	for key, value := range wire.Members(event.Data) {
		switch key {
		case "entity_id":
			a.id = wire.Text(value)
		case "old_state":
			before = value
		case "new_state":
			now = value
		}
	}
	if event.Origin != wire.LocalOrigin {
		return a, false
	}
	event.Data, a.change, a.since = nil, &wire.Change{Cause: event}, writtenAt(before)
	if now.Kind() == 'n' {
		old, err := wire.ParseState(before)
		return a, err == nil && old.ID == a.id
	}
	state, err := wire.ParseState(now)
	a.change.New = state
	return a, err == nil && state.ID == a.id && state.Context.ID == event.Context.ID
}

// writtenAt finds a state's last_updated without parsing it, since every change
// pays for this. Core writes that key after the attributes.
func writtenAt(state wire.Raw) int64 {
	const key = `"last_updated":"`
	if state.Kind() != '{' {
		return 0
	}
	i := bytes.LastIndex(state, []byte(key))
	if i < 0 {
		return -1
	}
	text, _, _ := bytes.Cut(state[i+len(key):], []byte(`"`))
	var at time.Time
	if at.UnmarshalText(text) != nil {
		return -1
	}
	return at.UnixMicro()
}

// signal wakes the one goroutine that waits on a channel with room for one.
func signal(wake chan struct{}) {
	select {
	case wake <- struct{}{}:
	default:
	}
}
