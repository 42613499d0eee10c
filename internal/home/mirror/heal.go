package mirror

import (
	"bytes"
	"context"
	"errors"
	"slices"
	"strings"
	"time"

	"latchkey/internal/home/internal/hass"
	"latchkey/internal/wire"
)

// Core sends nothing at all for a change whose old or new state it cannot encode: only
// its log tells. So the states are compared with its list when there is a sign of that, and
// now and then without one. A long list is asked for less often, at so many bytes a second.
//
// A subscribe_entities would get an error in place of such a change. But Core would
// then send every change twice, and drop the socket at a burst of half the size.
const (
	logPoll                       = 2 * time.Second
	suspectPause, suspectByteRate = time.Second, 1 << 20
	routinePause, routineByteRate = 15 * time.Second, 20 << 10
	// idlePause is for a home in which nothing changes, where only a silenced log could hide anything.
	idlePause = 10 * time.Minute
)

// signs are what has happened since the last comparison.
type signs struct {
	// suspected is a failure in Core's log or a change that does not fit, and changed is any change.
	suspected, changed bool
	// blind is true when Core does not show its log.
	blind bool
}

// pause returns how long after a comparison with a list of that size the next is due.
func (s signs) pause(size int) time.Duration {
	least, byteRate := idlePause, routineByteRate
	if s.suspected {
		least, byteRate = suspectPause, suspectByteRate
	} else if s.changed || s.blind {
		least = routinePause
	}
	return max(least, time.Duration(size/byteRate)*time.Second)
}

// A listing is Core's list of states.
type listing struct {
	states []*wire.State
	// newer holds the entities that have changed since.
	newer map[string]bool
}

// keepWhole finds the changes that Core has not told.
func (m *Mirror) keepWhole(ctx context.Context, l *link) error {
	ticker := time.NewTicker(logPoll)
	defer ticker.Stop()
	compared, size, log := time.Now(), l.listSize, coreLog{socket: l.socket}
	for suspected := false; ; {
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-l.suspect:
			suspected = true
		case <-ticker.C:
			suspected = log.hasNewFailure(ctx) || suspected
		}
		if time.Since(compared) >= (signs{suspected, l.changed.Load(), log.refused}).pause(size) {
			l.changed.Store(false)
			listed, err := m.compare(ctx, l)
			if _, refused := errors.AsType[*hass.Error](err); refused {
				m.logger.Warn("Home Assistant fails to list its states; will try again", "error", err)
				l.changed.Store(true)
			} else if err != nil {
				return err
			}
			compared, size, suspected = time.Now(), listed, false
		}
	}
}

// compare has the states healed, and returns the size of Core's list. It parses
// that apart from the socket's reader, so that no change waits for it.
func (m *Mirror) compare(ctx context.Context, l *link) (size int, err error) {
	ctx, cancel := context.WithTimeout(ctx, fetchTimeout)
	defer cancel()
	list, err := l.socket.Send(hass.Command{"type": "get_states"}, hass.Handlers{OnResult: func(wire.Raw) {
		m.mu.Lock()
		defer m.mu.Unlock()
		l.sinceListing = map[string]bool{}
	}}).Wait(ctx)
	if err != nil {
		return 0, err
	}
	states := m.parseStates(list)
	m.mu.Lock()
	defer m.mu.Unlock()
	m.arrive(l, arrival{listing: &listing{states, l.sinceListing}})
	l.sinceListing = nil
	return len(list), nil
}

// heal makes the states those of a listing. Core leaves out of it a state that it cannot encode.
func (m *Mirror) heal(l *link, truth *listing) {
	var missed []string
	mend := func(id string, state *wire.State) {
		if !truth.newer[id] {
			missed = append(missed, id)
			m.passChange(l, id, &wire.Change{New: state})
		}
	}
	listed := make(map[string]bool, len(truth.states))
	for _, state := range truth.states {
		listed[state.ID] = true
		held := m.house.State(state.ID)
		if held == nil || held.Updated != state.Updated || held.Value != state.Value || !bytes.Equal(held.Attributes, state.Attributes) {
			mend(state.ID, state)
		}
	}
	for _, slot := range slices.Clone(m.house.Slots) {
		if !listed[slot.State.ID] {
			mend(slot.State.ID, nil)
		}
	}
	if len(missed) > 0 {
		const named = 10
		m.logger.Warn("caught up with changes that Home Assistant did not send; its log may name a state that it cannot encode",
			"count", len(missed), "entities", missed[:min(named, len(missed))])
	}
}

// coreLog watches Core's own list of errors, which is far shorter than its list of states.
type coreLog struct {
	socket *hass.Socket
	// latest is the time of the last failure seen, in seconds.
	latest  float64
	refused bool
}

// hasNewFailure reports whether Core's bus or socket has logged an error since the last call.
func (c *coreLog) hasNewFailure(ctx context.Context) (found bool) {
	if c.refused {
		return false
	}
	entries, err := c.socket.Command(ctx, hass.Command{"type": "system_log/list"})
	if refusal, ok := errors.AsType[*hass.Error](err); ok {
		c.refused = refusal.Code == "unknown_command"
	}
	for raw := range wire.Items(entries) {
		var entry struct {
			Name string  `json:"name"`
			At   float64 `json:"timestamp"`
		}
		// A list of states logs its own failures under the connection's name, and must not set off the next.
		if wire.Unmarshal(raw, &entry) == nil && entry.At > c.latest &&
			(entry.Name == "homeassistant.core" || strings.HasSuffix(entry.Name, "websocket_api.messages")) {
			c.latest, found = entry.At, true
		}
	}
	return found
}
