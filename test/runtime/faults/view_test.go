package faults

import (
	"maps"
	"net/http"
	"strings"
	"testing"

	"latchkey/test/harness/haclient"
	"latchkey/test/harness/verify"
)

type entity struct {
	State      string `json:"s"`
	Attributes object `json:"a"`
}

// view is a client's picture of the home, built only from what its socket told it.
type view struct {
	socket   *haclient.Socket
	events   *haclient.Subscription
	entities map[string]entity
}

// followEntities follows the home as the frontend does.
func followEntities(t *testing.T, client *haclient.Client) *view {
	t.Helper()
	socket := client.MustConnect(t)
	verify.NoError(t, socket.Call(t.Context(), object{"type": "supported_features", "features": object{"coalesce_messages": 1}}, nil))
	return &view{socket, socket.MustSubscribe(t, object{"type": "subscribe_entities"}), map[string]entity{}}
}

// followEvents follows the home as AppDaemon does.
func followEvents(t *testing.T, client *haclient.Client) *view {
	t.Helper()
	socket := client.MustConnect(t)
	events := socket.MustSubscribe(t, object{"type": "subscribe_events", "event_type": "state_changed"})
	var states []haclient.State
	verify.NoError(t, socket.Call(t.Context(), object{"type": "get_states"}, &states))
	return &view{socket, events, byID(states, "")}
}

func byID(states []haclient.State, prefix string) map[string]entity {
	entities := map[string]entity{}
	for _, state := range states {
		if strings.HasPrefix(state.EntityID, prefix) {
			entities[state.EntityID] = entity{state.State, state.Attributes}
		}
	}
	return entities
}

func statesOf(t *testing.T, client *haclient.Client) (states []haclient.State) {
	t.Helper()
	verify.NoError(t, client.JSON(t.Context(), http.MethodGet, "/api/states", nil, &states))
	return states
}

// catchUp applies all that has been sent so far.
func (v *view) catchUp(t *testing.T) {
	t.Helper()
	verify.NoError(t, v.socket.Ping(t.Context()))
	for _, message := range v.events.Drain() {
		v.apply(t, message.Event)
	}
}

// next waits for count changes, and returns each as its entity and new state.
func (v *view) next(t *testing.T, count int) (changes []string) {
	t.Helper()
	for len(changes) < count {
		message, err := v.events.Next(t.Context())
		verify.NoError(t, err)
		for _, id := range v.apply(t, message.Event) {
			changes = append(changes, id+" "+v.entities[id].State)
		}
	}
	return changes
}

func (v *view) apply(t *testing.T, raw []byte) (changed []string) {
	t.Helper()
	var event struct {
		Added   map[string]entity `json:"a"`
		Removed []string          `json:"r"`
		Changed map[string]struct {
			Plus  entity               `json:"+"`
			Minus struct{ A []string } `json:"-"`
		} `json:"c"`
		Data struct {
			ID  string          `json:"entity_id"`
			New *haclient.State `json:"new_state"`
		}
	}
	verify.NoError(t, haclient.Decode(raw, &event))
	if data := event.Data; data.New != nil {
		event.Added = byID([]haclient.State{*data.New}, "")
	} else if data.ID != "" {
		event.Removed = []string{data.ID}
	}
	for id, added := range event.Added {
		v.entities[id], changed = added, append(changed, id)
	}
	for id, diff := range event.Changed {
		now, known := v.entities[id]
		if !known {
			t.Fatalf("a change came for %s, which was never added", id)
		}
		if diff.Plus.State != "" {
			now.State = diff.Plus.State
		}
		maps.Copy(now.Attributes, diff.Plus.Attributes)
		for _, name := range diff.Minus.A {
			delete(now.Attributes, name)
		}
		v.entities[id], changed = now, append(changed, id)
	}
	for _, id := range event.Removed {
		delete(v.entities, id)
	}
	return append(changed, event.Removed...)
}
