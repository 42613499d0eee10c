package feed

import (
	"bytes"
	"maps"
	"slices"
	"sync"
	"time"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"latchkey/internal/home/internal/redact"
	"latchkey/internal/wire"
)

// The types of an [Event].
const (
	EventStateChanged        = "device_state_changed"
	EventAdded               = "device_added"
	EventRemoved             = "device_removed"
	EventSceneActivated      = "scene_activated"
	EventAutomationTriggered = "automation_triggered"
	EventConnectionChanged   = "connection_changed"

	// EventResync tells a reader that it has missed something, and must read the home anew.
	EventResync = "resync"
	// EventHeartbeat tells a reader that it has been sent all that came before.
	EventHeartbeat = "heartbeat"
)

// EventTypes returns the types that a filter may name.
func EventTypes() []string {
	return []string{
		EventStateChanged, EventAdded, EventRemoved, EventSceneActivated, EventAutomationTriggered, EventConnectionChanged,
	}
}

// maxEventBytes keeps an event well inside the 4 MiB that ingress carries.
const maxEventBytes = 1 << 20

// Event is something that happened, as some readers see it. It never changes,
// and is encoded once, by the first who needs it.
type Event struct {
	Seq  int64
	Type string

	time     time.Time
	deviceID string
	was, now *wire.State
	// detail is an automation's source, or the reason for a resync.
	detail    string
	connected bool

	encoding sync.Once
	encoded  wire.Raw
}

// EventBody is the JSON of an [Event].
type EventBody struct {
	Seq       int64       `json:"seq" doc:"The position to resume from. It grows, with gaps, until Latchkey restarts"`
	Type      string      `json:"type" enum:"device_state_changed,device_added,device_removed,scene_activated,automation_triggered,connection_changed,resync,heartbeat"`
	Timestamp time.Time   `json:"timestamp" doc:"When Latchkey learnt of it"`
	DeviceID  string      `json:"device_id,omitempty" doc:"The entity id of the device, scene or automation"`
	Name      string      `json:"name,omitempty" doc:"Its name, unless it was removed"`
	Previous  *EventState `json:"previous,omitempty" doc:"In device_state_changed"`
	Current   *EventState `json:"current,omitempty" doc:"In device_state_changed and device_added"`
	Changed   []string    `json:"changed,omitzero" required:"false" nullable:"false" doc:"In device_state_changed: state, and the names of attributes"`
	Truncated bool        `json:"truncated,omitzero" required:"false" doc:"The attributes were too large, and are left out"`
	Source    string      `json:"source,omitempty" doc:"In automation_triggered, for those who read the whole home: what set it off"`
	Connected *bool       `json:"connected,omitempty" doc:"In connection_changed: whether Home Assistant is there"`
	Reason    string      `json:"reason,omitempty" enum:"restarted,too_old,access_changed" doc:"In resync"`
}

// EventState is a device's state before or after an event.
type EventState struct {
	State       string              `json:"state"`
	Available   bool                `json:"available"`
	Attributes  map[string]wire.Raw `json:"attributes"`
	LastChanged time.Time           `json:"last_changed"`
}

// changeEvent returns the event for a step from one shown state to another, or
// nil if the step shows nothing.
func changeEvent(seq int64, at time.Time, was, now *wire.State) *Event {
	switch {
	case was == now:
		return nil
	case was == nil:
		return &Event{Seq: seq, Type: EventAdded, time: at, deviceID: now.ID, now: now}
	case now == nil:
		return &Event{Seq: seq, Type: EventRemoved, time: at, deviceID: was.ID, was: was}
	case was.Value == now.Value && was.Changed == now.Changed && bytes.Equal(was.Attributes, now.Attributes):
		return nil
	default:
		return &Event{Seq: seq, Type: EventStateChanged, time: at, deviceID: now.ID, was: was, now: now}
	}
}

// Size is about the most memory that the event keeps alive, its encoding included.
func (e *Event) Size() int {
	size := 400 + 2*len(e.detail)
	for _, state := range []*wire.State{e.was, e.now} {
		if state != nil {
			size += len(state.JSON) + len(state.Attributes)
		}
	}
	return size
}

// JSON returns the event's [EventBody], on one line.
func (e *Event) JSON() wire.Raw {
	e.encoding.Do(func() {
		body := e.body()
		if e.encoded = encodeEvent(body); len(e.encoded) > maxEventBytes {
			e.encoded = encodeEvent(body.truncated())
		}
	})
	return e.encoded
}

func encodeEvent(body EventBody) wire.Raw {
	encoded, err := json.Marshal(body, json.Deterministic(true), jsontext.AllowDuplicateNames(true), jsontext.AllowInvalidUTF8(true))
	if err != nil {
		// Only a state that Core's own clients could not read either gets here.
		return wire.Marshal(map[string]any{"seq": body.Seq, "type": body.Type, "timestamp": body.Timestamp, "device_id": body.DeviceID, "truncated": true})
	}
	return encoded
}

func (e *Event) body() EventBody {
	body := EventBody{Seq: e.Seq, Type: e.Type, Timestamp: e.time.UTC().Truncate(time.Microsecond), DeviceID: e.deviceID}
	if e.now != nil {
		body.Name = redact.NameOf(e.now)
	}
	switch e.Type {
	case EventAdded:
		body.Current = eventStateOf(e.now)
	case EventStateChanged:
		body.Previous, body.Current = eventStateOf(e.was), eventStateOf(e.now)
		body.Changed = changedBetween(body.Previous, body.Current)
	case EventAutomationTriggered:
		body.Source = e.detail
	case EventConnectionChanged:
		body.Connected = &e.connected
	case EventResync:
		body.Reason = e.detail
	}
	return body
}

func (b EventBody) truncated() EventBody {
	for _, state := range []*EventState{b.Previous, b.Current} {
		if state != nil {
			clear(state.Attributes)
		}
	}
	b.Changed = slices.DeleteFunc(b.Changed, func(name string) bool { return name != "state" })
	b.Name, b.Source, b.Truncated = "", "", true
	return b
}

func eventStateOf(state *wire.State) *EventState {
	return &EventState{
		State: state.Value, Available: state.Value != "unavailable",
		Attributes: maps.Collect(wire.Members(state.Attributes)), LastChanged: time.UnixMicro(state.Changed).UTC(),
	}
}

func changedBetween(was, now *EventState) []string {
	changed := []string{}
	for name, value := range now.Attributes {
		if !bytes.Equal(was.Attributes[name], value) {
			changed = append(changed, name)
		}
	}
	for name := range was.Attributes {
		if now.Attributes[name] == nil {
			changed = append(changed, name)
		}
	}
	slices.Sort(changed)
	if was.State != now.State && !slices.Contains(changed, "state") {
		changed = slices.Insert(changed, 0, "state")
	}
	return changed
}
