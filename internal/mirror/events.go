package mirror

import (
	"slices"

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

// staleness is what one fetch has to get.
type staleness struct {
	everything, services, config bool
	registries                   map[Kind]bool
	entities                     map[string]bool
	notices                      []wire.Event
	done                         chan struct{}
}

func nothingStale() *staleness {
	return &staleness{registries: map[Kind]bool{}, entities: map[string]bool{}, done: make(chan struct{})}
}

func everythingStale() *staleness {
	s := nothingStale()
	s.everything, s.services, s.config = true, true, true
	for _, kind := range Kinds() {
		s.registries[kind] = true
	}
	return s
}

func (s *staleness) any() bool {
	return s.services || s.config || len(s.registries)+len(s.entities) > 0
}

func (l *link) wakeFetcher() {
	select {
	case l.wake <- struct{}{}:
	default:
	}
}

func (m *Mirror) onStates(l *link, list wire.Raw) {
	var states []*wire.State
	for raw := range wire.Items(list) {
		state, err := wire.ParseState(raw)
		if err != nil {
			m.logger.Warn("skipping a state that cannot be read", "entity_id", wire.Text(wire.Member(raw, "entity_id")), "error", err)
			continue
		}
		states = append(states, state)
	}
	m.mu.Lock()
	defer m.mu.Unlock()
	m.house.replaceStates(states)
	l.loaded = true
}

func (m *Mirror) onEvent(l *link, raw wire.Raw) {
	var event wire.Event
	if err := wire.Unmarshal(raw, &event); err != nil {
		m.logger.Warn("skipping an event that cannot be read", "error", err)
		return
	}
	if event.Type == wire.StateChanged {
		m.onStateChanged(l, event)
		return
	}
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.markStale(l.stale, event) {
		l.stale.notices = append(l.stale.notices, event)
		l.wakeFetcher()
	} else if m.link == l {
		m.listener.OnEvent(m.house, event)
	}
}

// markStale reports whether the event is a notice about something that the mirror holds.
func (m *Mirror) markStale(stale *staleness, event wire.Event) bool {
	switch event.Type {
	case ServiceRegistered, ServiceRemoved:
		stale.services = true
	case ComponentLoaded, ConfigUpdated:
		stale.config = true
	case Entities.EventType():
		for _, key := range []string{"entity_id", "old_entity_id"} {
			if id := wire.Text(wire.Member(event.Data, key)); policy.IsEntityID(id) {
				stale.entities[id] = true
			}
		}
	default:
		i := slices.IndexFunc(Kinds(), func(kind Kind) bool { return kind.EventType() == event.Type })
		if i < 0 {
			return false
		}
		stale.registries[Kinds()[i]] = true
	}
	return true
}

// parseChange returns an entity's new state, which is nil when it is gone. An
// administrator can fire a false state_changed, so the event must be as Core
// makes them: a new state shares its context, and a removal has the old state.
func parseChange(event wire.Event) (id string, state *wire.State, genuine bool) {
	var before, now wire.Raw
	for key, value := range wire.Members(event.Data) {
		switch key {
		case "entity_id":
			id = wire.Text(value)
		case "old_state":
			before = value
		case "new_state":
			now = value
		}
	}
	if event.Origin != wire.LocalOrigin {
		return id, nil, false
	}
	if now.Kind() == 'n' {
		old, err := wire.ParseState(before)
		return id, nil, err == nil && old.ID == id
	}
	state, err := wire.ParseState(now)
	return id, state, err == nil && state.ID == id && state.Context.ID == event.Context.ID
}

func (m *Mirror) onStateChanged(l *link, event wire.Event) {
	id, state, genuine := parseChange(event)
	if !genuine {
		m.logger.Debug("ignoring a state_changed event that is not Core's own", "entity_id", id)
		return
	}
	event.Data = nil
	change := &wire.Change{New: state, Cause: &event}

	m.mu.Lock()
	defer m.mu.Unlock()
	if !l.loaded {
		return
	}
	if change.New == nil {
		change.Old = m.house.remove(id)
	} else if change.Old = m.house.put(change.New); change.Old == nil {
		l.stale.entities[id] = true
		l.wakeFetcher()
	}
	if m.link == l && change.Old != change.New {
		m.listener.OnState(m.house, change)
	}
}
