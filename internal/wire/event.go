package wire

import (
	"crypto/rand"
	"time"
)

// Event is an event on Core's bus, without the HA user who caused it.
type Event struct {
	Type    string    `json:"event_type"`
	Data    Raw       `json:"data"`
	Origin  string    `json:"origin"`
	Fired   time.Time `json:"time_fired"`
	Context Context   `json:"context"`
}

// LocalOrigin marks an event that arose inside Core, and not from its REST API.
const LocalOrigin = "LOCAL"

// NewEvent makes an event for something that Core did not announce, or not to
// this caller: a change during an outage, or an entity that enters a grant.
func NewEvent(eventType string, data Raw) Event {
	return Event{Type: eventType, Data: data, Origin: LocalOrigin, Fired: time.Now(), Context: Context{ID: rand.Text()}}
}

// JSON encodes the event as Core does.
func (e Event) JSON() Raw {
	out := make([]byte, 0, len(e.Data)+256)
	out = AppendString(append(out, `{"event_type":`...), e.Type)
	out = append(append(out, `,"data":`...), e.Data...)
	out = AppendString(append(out, `,"origin":`...), e.Origin)
	out = AppendTime(append(out, `,"time_fired":`...), e.Fired)
	return append(e.Context.Append(append(out, `,"context":`...)), '}')
}
