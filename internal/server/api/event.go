package api

import (
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/danielgtaylor/huma/v2"

	"latchkey/internal/home/feed"
	"latchkey/internal/policy"
	"latchkey/internal/problem"
	"latchkey/internal/server/stream"
)

const maxFilteredDevices = 1000

func describeEventStream(op *huma.Operation, schemas huma.Registry) {
	op.Responses["101"] = &huma.Response{
		Description: "A WebSocket. Each text message is an event, as under 200.",
	}
	op.Responses["200"] = &huma.Response{
		Description: "Server-sent events. The data of each is an event, and its id is that event's seq.",
		Content:     contentOf[Event](schemas, stream.EventStreamType),
	}
}

// Event is something that happened in the home.
type Event feed.EventBody

// encodedEvent puts an event's shared bytes in a reply.
type encodedEvent struct{ event *feed.Event }

// MarshalJSON implements [encoding/json.Marshaler].
func (e encodedEvent) MarshalJSON() ([]byte, error) { return e.event.JSON(), nil }

// Schema implements [huma.SchemaProvider].
func (encodedEvent) Schema(registry huma.Registry) *huma.Schema {
	return registry.Schema(reflect.TypeFor[Event](), true, "")
}

// EventQuery picks events.
type EventQuery struct {
	Types   []string `query:"type,explode" nullable:"false" doc:"Only these types. Repeat it, or separate them with commas"`
	Devices []string `query:"device_id,explode" nullable:"false" doc:"Only about these entities, in the same way"`
}

func (q EventQuery) filter() (feed.EventFilter, error) {
	filter, details := feed.EventFilter{Types: itemsOf(q.Types), Devices: itemsOf(q.Devices)}, []Detail(nil)
	for _, eventType := range filter.Types {
		if !slices.Contains(feed.EventTypes(), eventType) {
			details = append(details, Detail{"type", "the types are " + strings.Join(feed.EventTypes(), ", "), problem.FieldInvalid})
			break
		}
	}
	for i, text := range filter.Devices {
		var ok bool
		if filter.Devices[i], ok = policy.ParseEntityID(text); !ok || i >= maxFilteredDevices {
			details = append(details, Detail{"device_id", fmt.Sprintf("give up to %d entity ids, such as light.hall", maxFilteredDevices), problem.FieldInvalid})
			break
		}
	}
	if details != nil {
		return filter, invalid(details)
	}
	return filter, nil
}

func itemsOf(values []string) (items []string) {
	for _, value := range values {
		items = append(items, strings.FieldsFunc(value, func(r rune) bool { return r == ',' || r == ' ' })...)
	}
	return items
}

type eventsInput struct {
	EventQuery
	Since int64 `query:"since" minimum:"0" doc:"Only events after this seq. If some are lost, the list is one resync event"`
	Paging
}

func (h *handlers) listEvents(r request, in *eventsInput) (*page[encodedEvent], error) {
	filter, err := in.filter()
	if err != nil {
		return nil, err
	}
	events, err := h.Feed.RecentEvents(r.caller, filter, in.Since)
	if err != nil {
		return nil, err
	}
	return pageOf(events, in.Paging, func(event *feed.Event) encodedEvent { return encodedEvent{event} }), nil
}
